package event

// RekeyedSuffix follows a group's name in that of the internal topic which its events are re-keyed through.
const RekeyedSuffix = ".rekeyed"
