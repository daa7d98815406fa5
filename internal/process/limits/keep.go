package limits

import "github.com/steinwatch/steinwatch/config"

// Keep returns the table that was built for a config together with the other
// entries of old, which it may change. Replicas that still run an earlier config
// need those to restart.
func Keep(cfg *config.Config, built, old *config.Table) *config.Table {
	if old == nil {
		return built
	}
	old.Seed = built.Seed
	for _, w := range wantedBy(cfg) {
		result, _ := built.Lookup(w.spec, w.mu0)
		old.Put(w.spec, w.mu0, result)
	}
	return old
}
