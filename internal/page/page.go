// Package page owns how processes look: the live pages and the reports, which
// share their templates, script and style.
package page

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"io"
	"net/url"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/steinwatch/steinwatch/internal/leaf/atomicfile"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

var (
	// Assets holds the folder assets. `make assets` fetches the uPlot in it.
	//
	//go:embed assets
	Assets embed.FS
	//go:embed templates
	sources embed.FS

	english   = message.NewPrinter(language.English)
	templates = template.Must(template.New("").Funcs(template.FuncMap{
		"link": Path, "text": plain.Text, "number": number, "when": when, "traits": traits, "sentence": plain.Sentence,
		"model": modelWords, "growth": growth, "season": seasonWords, "ratio": ratio,
		"standing": standing, "position": position, "plotted": plotted, "restart": restart,
		"kind": kindWords, "ending": endingWords, "did": commandWords, "amount": amountWords, "title": chartTitle,
		"spark": spark, "ago": ago, "seconds": secondsWords, "whole": english.Sprint,
		"style":  func(name string) template.CSS { return template.CSS(asset(name)) },
		"script": func(name string) template.JS { return template.JS(asset(name)) },
		"asset":  asset,
	}).ParseFS(sources, "templates/*"))
)

func asset(name string) string {
	content, _ := Assets.ReadFile("assets/" + name) // templates name only what is there
	return string(content)
}

// Path returns the address of a process's page, relative to the first page.
func Path(topic, process string) string {
	return "process?id=" + url.QueryEscape(process) + "&topic=" + url.QueryEscape(topic)
}

// WriteOverview writes the first page.
func WriteOverview(w io.Writer, o Overview) error { return templates.ExecuteTemplate(w, "overview", o) }

// WriteProcess writes a process's page.
func WriteProcess(w io.Writer, p Process) error { return templates.ExecuteTemplate(w, "process", p) }

// WriteFailure writes a page that says why there is no other.
func WriteFailure(w io.Writer, cause string) error {
	return templates.ExecuteTemplate(w, "failure", cause)
}

// ReportProcesses is the most that a report shows, so that a browser can open it.
const ReportProcesses = 200

// ReportPoints returns how many of each process's latest events a report of some processes plots.
func ReportPoints(processes int) int {
	const inAll, mostEach = 400_000, 50_000
	return min(mostEach, inAll/min(max(1, processes), ReportProcesses))
}

// A Report is processes in one file that needs nothing else.
type Report struct {
	Title     string
	Processes []Process
	// Total counts those that are left out too.
	Total int
}

// Write replaces the file at path.
func (r Report) Write(path string) error {
	var file bytes.Buffer
	if err := templates.ExecuteTemplate(&file, "report", r); err != nil {
		return fmt.Errorf("draw the report %s: %w", path, err)
	}
	if err := atomicfile.Write(path, file.Bytes()); err != nil {
		return fmt.Errorf("write the report %s: %w", path, err)
	}
	return nil
}
