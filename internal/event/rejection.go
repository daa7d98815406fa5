package event

import (
	"errors"
	"fmt"
)

// Reason is the short, fixed name of why an event was rejected. It labels
// metrics and dead letters.
type Reason string

// The reasons for a rejection.
const (
	BadJSON          Reason = "bad-json"
	BadFormat        Reason = "bad-format"
	BadSchema        Reason = "bad-schema"
	BadEnvelope      Reason = "bad-envelope"
	Correction       Reason = "correction"
	BadCount         Reason = "bad-count"
	BadTime          Reason = "bad-time"
	BadExposure      Reason = "bad-exposure"
	BadExpected      Reason = "bad-expected"
	BadCommand       Reason = "bad-command"
	BadProcess       Reason = "bad-process"
	NoProcess        Reason = "no-process"
	TooLarge         Reason = "too-large"
	TooDeep          Reason = "too-deep"
	TooLate          Reason = "too-late"
	TooManyProcesses Reason = "too-many-processes"
	TooManyIDs       Reason = "too-many-ids"
	TooManyBuckets   Reason = "too-many-buckets"
	TooManyMembers   Reason = "too-many-members"
)

// Reasons lists them all.
var Reasons = []Reason{
	BadJSON, BadFormat, BadSchema, BadEnvelope, Correction,
	BadCount, BadTime, BadExposure, BadExpected, BadCommand, BadProcess, NoProcess, TooLarge, TooDeep, TooLate,
	TooManyProcesses, TooManyIDs, TooManyBuckets, TooManyMembers,
}

// A Rejection is the error for an event that cannot be counted. It stops
// nothing: the event is set aside and the next one is processed.
type Rejection struct {
	Reason Reason
	Detail string
}

// Reject returns a Rejection whose detail is formatted as by [fmt.Sprintf].
func Reject(reason Reason, format string, args ...any) *Rejection {
	return &Rejection{reason, fmt.Sprintf(format, args...)}
}

func (r *Rejection) Error() string { return r.Detail }

// IsRejection reports whether an error is a [Rejection], or wraps one.
func IsRejection(err error) bool {
	_, ok := errors.AsType[*Rejection](err)
	return ok
}

// ErrEmpty is the rejection of a sound record that holds no event, so that a reader may pass over it.
var ErrEmpty = Reject(BadCount, "the array that events.each names is empty")
