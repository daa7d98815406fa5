package pipeline

import (
	"fmt"
	"io"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/kafka"
)

const (
	toolMean, pressMean, presses = 4, 2, 50
	// Each mishap has an act of its own: quiet counts, broken ones, and recovery.
	breakAt, mendAt, actLength = 10, 30, 80
)

// A mishap is what the demo does to a tool, or to all the presses, for a while.
type mishap struct {
	process, story string
	count          func(random *rand.Rand) float64
}

func drawPoisson(mean float64, random *rand.Rand) float64 {
	return distuv.Poisson{Lambda: mean, Src: random}.Rand()
}

const pressShop = "the press shop"

var mishaps = []mishap{
	{"etch-1", "a rise: its mean goes from 4 to 7", func(r *rand.Rand) float64 { return drawPoisson(7, r) }},
	{pressShop, "a rise of 15% in each of its 50 presses, which none shows by itself", func(r *rand.Rand) float64 {
		return drawPoisson(1.15*pressMean, r)
	}},
	{"etch-2", "extra zeros: a third of its counts become 0, while its mean stays at 4", func(r *rand.Rand) float64 {
		return drawPoisson(6, r) * min(1, float64(r.IntN(3)))
	}},
	{"etch-3", "a stuck sensor: it reports nothing but 0", func(*rand.Rand) float64 { return 0 }},
}

func demoConfig() (*config.Config, error) {
	// At 25 counts a second, the usual ARL0 would fill the screen with false alarms. The presses share one tool's.
	const arl0 = 2000
	ofMean := []string{"ewma"}
	cfg, err := config.New(
		config.Monitor{Match: "press-*", Baseline: config.Baseline{Mu0: pressMean}, Design: config.Design{ARL0: presses * arl0, Charts: ofMean}},
		config.Monitor{Match: "presses", Baseline: config.Baseline{Mu0: presses * pressMean}, Design: config.Design{ARL0: arl0, Charts: ofMean}},
		config.Monitor{Match: "*", Baseline: config.Baseline{Mu0: toolMean}, Design: config.Design{ARL0: arl0}},
	)
	if err != nil {
		return nil, err
	}
	cfg.RollUps = []config.RollUp{{Match: "press-*", Process: "presses", Bucket: config.Period{Seconds: 60}}}
	cfg.HTTP.Listen = "127.0.0.1:0"
	cfg.MaxProcesses = 100_000
	return cfg, nil
}

// A demoPlant is the simulated one. Each of its rounds stands for a minute.
type demoPlant struct {
	topic  string
	story  io.Writer
	began  time.Time
	rounds int
	// The tools' counts do not depend on the presses'.
	forTools, forPresses *rand.Rand
}

func newDemoPlant(topic string, story io.Writer) *demoPlant {
	return &demoPlant{
		topic: topic, story: story, began: time.Now().AddDate(0, 0, -30),
		forTools: rand.New(rand.NewPCG(1, 1)), forPresses: rand.New(rand.NewPCG(2, 2)),
	}
}

// round returns every process's next event, and tells the story.
func (p *demoPlant) round() (events []kafka.Message) {
	n := p.rounds
	p.rounds++
	act, moment := mishaps[n/actLength%len(mishaps)], n%actLength
	switch moment {
	case 0:
		fmt.Fprintf(p.story, "» From n=%d, %s will have %s.\n", n+breakAt+1, act.process, act.story)
	case mendAt:
		fmt.Fprintf(p.story, "» From n=%d, %s is mended.\n", n+1, act.process)
	}
	add := func(process, part string, mean float64, random *rand.Rand) {
		count := drawPoisson(mean, random)
		if part == act.process && moment >= breakAt && moment < mendAt {
			count = act.count(random)
		}
		value := fmt.Appendf(nil, `{"count":%.0f,"time":%d}`, count, p.began.Add(time.Duration(n)*time.Minute).Unix())
		events = append(events, kafka.Message{Topic: p.topic, Key: []byte(process), Value: value})
	}
	for _, tool := range []string{"etch-1", "etch-2", "etch-3"} {
		add(tool, tool, toolMean, p.forTools)
	}
	for press := range presses {
		add(fmt.Sprintf("press-%02d", press+1), pressShop, pressMean, p.forPresses)
	}
	return events
}
