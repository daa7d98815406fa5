package design_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/design"
)

// Both kernels run abc-log in control at mu0 = 2, with the paper's limit.
func BenchmarkKernel(b *testing.B) {
	const mu0, lambda, limit, runs = 2, 0.1, 0.396, 200_000
	set := charts(b, "abc-log")
	b.Run("plain", func(b *testing.B) {
		steps := 0
		for b.Loop() {
			steps += plainAliasLoop(set[0], mu0, lambda, limit, runs)
		}
		b.ReportMetric(float64(b.Elapsed())/float64(steps), "ns/step")
	})
	b.Run("steinwatch", func(b *testing.B) {
		steps := 0.0
		for b.Loop() {
			s := design.Scenario{Charts: set, Limits: []chart.Limits{set[0].Symmetric(mu0, limit)}, Lambda: lambda, Mu0: mu0, Truth: poisson(mu0)}
			delay, err := design.RunLength(b.Context(), s, design.Effort{Runs: runs})
			if err != nil {
				b.Fatal(err)
			}
			steps += delay.Mean * float64(delay.Runs())
		}
		b.ReportMetric(float64(b.Elapsed())/steps, "ns/step")
	})
}

// plainAliasLoop is the loop to beat: one thread, one random number a step,
// tabulated increments, and no division.
func plainAliasLoop(c chart.Chart, mu0, lambda, limit float64, runs int) (steps int) {
	const size = 32
	var share, addA, addB, addC [size]float64
	var alias [size]int
	for x := range size {
		a, b := c.Terms(int64(x))
		share[x], addA[x], addB[x], addC[x], alias[x] = poisson(mu0).Prob(int64(x))*size, lambda*a, lambda*b, lambda*float64(x), x
	}
	for range size {
		light, heavy := -1, -1
		for x := range size {
			if share[x] < 1 && alias[x] == x {
				light = x
			} else if share[x] > 1 {
				heavy = x
			}
		}
		if light >= 0 && heavy >= 0 {
			alias[light], share[heavy] = heavy, share[heavy]-1+share[light]
		}
	}
	random, start := rand.NewPCG(1, 1), c.Start(mu0)
	for range runs {
		for s := start; math.Abs(s.A-s.B*s.C) <= limit*s.B*s.C; steps++ {
			u := random.Uint64()
			x := int(u % size)
			if other := alias[x]; float64(int64(u>>11))*0x1p-53 >= share[x] {
				x = other
			}
			s = chart.State{A: (1-lambda)*s.A + addA[x], B: (1-lambda)*s.B + addB[x], C: (1-lambda)*s.C + addC[x]}
		}
	}
	return steps
}

// Each finds a limit for an ARL0 of 370 at mu0 = 2 and lambda = 0.1.
func BenchmarkLimit(b *testing.B) {
	for name, effort := range map[string]design.Effort{"ewma": {}, "abc-log": {Runs: 40_000}} {
		b.Run(name, func(b *testing.B) {
			set := charts(b, name)
			for b.Loop() {
				result, err := design.Limits(b.Context(), design.Spec{Charts: set, Lambda: 0.1, ARL0: 370}, 2, effort)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(result.Limits[0].Upper-set[0].Centre(2), "limit")
				b.ReportMetric(100*result.StdErr/result.ARL0, "%stderr")
			}
		})
	}
}

// BenchmarkBesideSPC times the whole `designer limit` process, kept from
// AVX-512, as it finds an abc-log limit with a standard error of 0.5%. Beside it
// R's spc finds an EWMA limit: as a whole process, and as a call in a running R.
func BenchmarkBesideSPC(b *testing.B) {
	const (
		load   = `library(spc); f <- function() pois.ewma.crit(0.1, 370, 2, 2, sided="two", design="sym", N=301); a <- f(); `
		timing = `took <- system.time(for (i in 1:10) f()) / 10; cat(took[3], took[1] + took[2])`
	)
	output, err := exec.Command("Rscript", "-e", load+timing).Output()
	if err != nil {
		b.Skipf("needs R and its package spc: %v", err)
	}
	var call seconds
	if _, err := fmt.Sscan(string(output), &call.wall, &call.cpu); err != nil {
		b.Fatalf("R printed %s", output)
	}
	designer := filepath.Join(b.TempDir(), "designer")
	if output, err := exec.Command("go", "build", "-o", designer, "../../cmd/designer").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	b.Setenv("GODEBUG", "cpu.avx512f=off")
	var ours, theirs seconds
	for b.Loop() {
		ours.add(b, designer, "limit", "--mu0", "2", "--charts", "abc-log", "--runs", "40000")
		theirs.add(b, "Rscript", "-e", load)
	}
	b.ReportMetric(0, "ns/op")
	for name, s := range map[string]seconds{"designer": ours.per(b.N), "spc-process": theirs.per(b.N), "spc-call": call} {
		b.ReportMetric(1000*s.wall, name+"-ms")
		b.ReportMetric(1000*s.cpu, name+"-cpu-ms")
	}
}

type seconds struct{ wall, cpu float64 }

// add runs a program, and adds the time that it took.
func (s *seconds) add(b *testing.B, program string, args ...string) {
	b.Helper()
	command, began := exec.Command(program, args...), time.Now()
	if output, err := command.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	s.wall += time.Since(began).Seconds()
	s.cpu += (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
}

func (s seconds) per(n int) seconds { return seconds{s.wall / float64(n), s.cpu / float64(n)} }
