package pipeline

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/pipeline/internal/web"
)

// writeReport puts the processes with the most alarms first.
func (r *replay) writeReport() error {
	ids := r.fleet.IDs()
	slices.SortFunc(ids, func(a, b string) int {
		return cmp.Or(cmp.Compare(len(r.alarms[b]), len(r.alarms[a])), cmp.Compare(a, b))
	})
	report := page.Report{Title: "Replay of " + filepath.Base(r.path), Total: len(ids)}
	for _, id := range ids[:min(len(ids), page.ReportProcesses)] {
		view := web.View(id, "", r.fleet.Inspect(id))
		if view.Alarms = r.alarms[id]; view.N > page.ReportPoints {
			view.Warnings = append(view.Warnings, "The plots show only the latest events.")
		}
		report.Processes = append(report.Processes, view)
	}
	return report.Write(r.Report)
}
