// Package check tests what is in deploy/. `make deploy-check` runs it.
package check

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	var said strings.Builder
	command := exec.Command(name, args...)
	command.Stderr = &said
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s%s", name, args, err, output, said.String())
	}
	return string(output)
}

func buildProcessor(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "processor")
	run(t, "go", "build", "-C", "../..", "-o", path, "./cmd/processor")
	return path
}

func write(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file.yaml")
	must(0, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// render refuses an unknown kind, an unknown field and a repeated one.
func render(t *testing.T, flags ...string) (objects []runtime.Object) {
	t.Helper()
	scheme := runtime.NewScheme()
	known := runtime.NewSchemeBuilder(core.AddToScheme, apps.AddToScheme, batch.AddToScheme, policy.AddToScheme, autoscaling.AddToScheme, networking.AddToScheme, monitoring.AddToScheme)
	must(0, known.AddToScheme(scheme))
	strict := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()
	run(t, "helm", append([]string{"lint", "--strict", "../helm"}, flags...)...)
	for _, manifest := range strings.Split("\n"+run(t, "helm", append([]string{"template", "plant", "../helm"}, flags...)...), "\n---\n")[1:] {
		object, _, err := strict.Decode([]byte(manifest), nil, nil)
		if err != nil {
			t.Fatalf("%v in\n%s", err, manifest)
		}
		objects = append(objects, object)
	}
	return objects
}

func checkPod(t *testing.T, pod core.PodSpec, configs map[string]bool) {
	t.Helper()
	c, own := pod.Containers[0], pod.Containers[0].SecurityContext
	if *pod.AutomountServiceAccountToken || !*pod.SecurityContext.RunAsNonRoot || pod.SecurityContext.SeccompProfile.Type != core.SeccompProfileTypeRuntimeDefault ||
		*own.AllowPrivilegeEscalation || !*own.ReadOnlyRootFilesystem || !slices.Equal(own.Capabilities.Drop, []core.Capability{"ALL"}) {
		t.Errorf("%s is not restricted", c.Name)
	}
	if want := fmt.Sprint(c.Resources.Limits.Memory().Value()>>20*9/10, "MiB"); c.Env[0] != (core.EnvVar{Name: "GOMEMLIMIT", Value: want}) {
		t.Errorf("%s has %v, want %s", c.Name, c.Env[0], want)
	}
	for _, mount := range c.VolumeMounts {
		if !slices.ContainsFunc(pod.Volumes, func(v core.Volume) bool {
			return v.Name == mount.Name && (v.ConfigMap == nil || configs[v.ConfigMap.Name])
		}) {
			t.Errorf("%s mounts %s, which is not there", c.Name, mount.Name)
		}
	}
}

func TestChart(t *testing.T) {
	processor, checksums := buildProcessor(t), map[string]bool{}
	for want, flags := range map[int][]string{6: nil, 11: {"-f", "testdata/full-values.yaml"}} {
		objects, configs := render(t, flags...), map[string]bool{}
		if len(objects) != want {
			t.Errorf("%v gives %d objects, want %d", flags, len(objects), want)
		}
		for _, object := range objects {
			if m, ok := object.(*core.ConfigMap); ok && m.Data["steinwatch.yaml"] != "" {
				run(t, processor, "check", "--config", write(t, m.Data["steinwatch.yaml"]))
				configs[m.Name] = strings.Contains(m.Data["steinwatch.yaml"], "0.0.0.0:8080")
			}
		}
		for _, object := range objects {
			switch o := object.(type) {
			case *apps.Deployment:
				checkPod(t, o.Spec.Template.Spec, configs)
				checksums[o.Spec.Template.Annotations["checksum/config"]] = true
			case *batch.Job:
				checkPod(t, o.Spec.Template.Spec, configs)
			}
		}
	}
	if len(checksums) != 2 {
		t.Error("a new config would not restart the replicas")
	}
	for _, wrong := range []string{"replica=3", "resources.limits.memory=1G", "terminationGracePeriodSeconds=5", "config.limits_table=t.yaml"} {
		if exec.Command("helm", "template", "../helm", "--set", wrong).Run() == nil {
			t.Errorf("%s was accepted", wrong)
		}
	}
	run(t, processor, "check", "--config", "../compose/steinwatch.yaml")
}

func TestRulesAndDashboard(t *testing.T) {
	run(t, "promtool", "test", "rules", "testdata/rules-test.yaml")
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	must(0, json.Unmarshal(must(os.ReadFile("../helm/files/dashboard.json")), &dashboard))
	asRules := "groups:\n- name: dashboard\n  rules:\n"
	for i, panel := range dashboard.Panels {
		for j, target := range panel.Targets {
			asRules += fmt.Sprintf("  - {record: panel%d_%d, expr: %q}\n", i, j, strings.ReplaceAll(target.Expr, "$__rate_interval", "5m"))
		}
	}
	run(t, "promtool", "check", "rules", write(t, asRules))

	// No alarm is raised, so the receiver is never called.
	replica := exec.CommandContext(t.Context(), buildProcessor(t), "run", "--embedded", "--config", write(t,
		`{kafka: {brokers: ["127.0.0.1:0"]}, http: {listen: "127.0.0.1:0"}, monitors: [{match: "*"}], receivers: [{name: r, webhook: {url: "http://127.0.0.1:0"}}]}`))
	log := bufio.NewScanner(must(replica.StderrPipe()))
	must(0, replica.Start())
	t.Cleanup(func() { _ = replica.Wait() }) // it is killed
	var address string
	for address == "" && log.Scan() {
		_, address, _ = strings.Cut(log.Text(), " http=")
	}
	named := regexp.MustCompile(`\b(steinwatch|process)_[a-z_]+`).FindAllString(asRules+string(must(os.ReadFile("../helm/files/rules.yaml"))), -1)
	missing, metrics := named, ""
	for began := time.Now(); len(missing) > 0 && time.Since(began) < time.Minute; time.Sleep(200 * time.Millisecond) {
		response, err := http.Get("http://" + address + "/metrics")
		must(0, err)
		metrics = string(must(io.ReadAll(response.Body)))
		response.Body.Close()
		missing = slices.DeleteFunc(slices.Clone(named), func(name string) bool { return strings.Contains(metrics, "# TYPE "+name+" ") })
	}
	if len(missing) > 0 || len(named) < 30 {
		t.Errorf("of %d names, the processor lacks %v", len(named), missing)
	}
	for _, served := range regexp.MustCompile(`# TYPE (steinwatch_\w+)`).FindAllStringSubmatch(metrics, -1) {
		if !strings.Contains(asRules, served[1]+"{") {
			t.Errorf("the dashboard does not show %s", served[1])
		}
	}
}
