package history

// Rewind drops the points after an event, as they are worked out again.
func (r *Ring) Rewind(n int64) {
	if r.Latest() <= n {
		return
	}
	points := r.Points()
	*r = Ring{charts: r.charts, capacity: r.capacity, episodes: r.episodes}
	for i := range points {
		if points[i].N <= n {
			r.Add(&points[i])
		}
	}
}
