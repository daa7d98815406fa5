package step

// MarkBackfill says of the alarms from an index on that history raised them.
func (o *Output) MarkBackfill(from int) {
	for i := from; i < len(o.Alarms); i++ {
		o.Alarms[i].Backfill = true
	}
}
