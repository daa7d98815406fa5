package chart

// Limits are the bounds of a chart's statistic. An absent side is infinite.
type Limits struct{ Lower, Upper float64 }

// Symmetric returns the paper's limits: the chart's centre ± halfWidth.
func (c Chart) Symmetric(mu0, halfWidth float64) Limits {
	centre := c.Centre(mu0)
	return Limits{centre - halfWidth, centre + halfWidth}
}

// Contain reports whether a statistic is inside. A point on a limit is.
func (l Limits) Contain(statistic float64) bool {
	return statistic >= l.Lower && statistic <= l.Upper
}
