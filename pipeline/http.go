package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/steinwatch/steinwatch/internal/health"
	"github.com/steinwatch/steinwatch/internal/leaf/release"
	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/pipeline/internal/web"
)

func (r *replica) serveHTTP(registry *prometheus.Registry) (stop func(), err error) {
	listener, err := net.Listen("tcp", r.started.HTTP.Listen)
	if err != nil {
		return nil, fmt.Errorf("serve http.listen: %w", err)
	}
	address := ownURL(listener.Addr().String())
	r.charts.Link = func(topic, process string) string {
		base := cmp.Or(r.charts.Plan.Load().Config().HTTP.ExternalURL, address)
		return strings.TrimSuffix(base, "/") + "/" + page.Path(topic, process)
	}
	routes := http.NewServeMux()
	reporter := web.NewReporter(r.Servers, r.report)
	site := &web.Site{Catalog: &partition.Catalog{Servers: r.Servers}, Plan: r.charts.Plan.Load, Reporter: reporter}
	routes.Handle("/", site.Handler())
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "alive") })
	routes.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if cause := r.unready(); cause != "" {
			http.Error(w, cause, http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ready")
	})
	server := &http.Server{Handler: routes, ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			r.Log.Error("the HTTP server stopped", "error", err)
		}
	}()
	r.Log.Info("started", "version", release.Version(), "http", listener.Addr().String())
	if r.listening != nil {
		r.listening(address)
	}
	reporting, stopReporting := context.WithCancel(context.Background())
	var reported sync.WaitGroup
	reported.Go(func() { reporter.Run(reporting) })
	return func() {
		server.Close()
		stopReporting()
		reported.Wait()
	}, nil
}

// report says how the replica is doing, for the first page.
func (r *replica) report(now time.Time) health.Report {
	report := health.Report{Version: health.Version, Time: now, Unready: r.unready()}
	report.Replica, _ = os.Hostname()
	report.Feeds, report.Partitions = r.charts.Health(now)
	report.Receivers = r.deliveries.Health()
	return report
}

// unready says why the replica is not ready, or "" if it is.
func (r *replica) unready() string {
	if cause := r.charts.Unready(); cause != "" {
		return cause
	}
	return r.deliveries.Unready()
}

func (r *replica) readiness() float64 {
	if r.unready() != "" {
		return 0
	}
	return 1
}

// ownURL is the best guess at the page's address, without http.external_url.
func ownURL(listen string) string {
	host, port, _ := net.SplitHostPort(listen)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host, _ = os.Hostname()
	}
	return "http://" + net.JoinHostPort(host, port) + "/"
}
