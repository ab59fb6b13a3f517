package campaign

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/version"
	"mgsim/internal/present/progress"
)

const timingFile = "timing.json"

// timing is the content of timing.json: how the latest process in a folder fared.
// Amounts are slots or time units, summed over the replicas.
type timing struct {
	Version     string    `json:"version"`
	Kernel      string    `json:"kernel"`
	Workers     int       `json:"workers"`
	Updated     time.Time `json:"updated"`
	Seconds     float64   `json:"seconds"`
	Found       float64   `json:"found"` // done before the process began
	Done        float64   `json:"done"`
	Total       float64   `json:"total"`
	Checkpoints int64     `json:"checkpoints"` // written
}

// rate returns the amount of new work per second.
func (t timing) rate() float64 {
	if t.Seconds <= 0 {
		return 0
	}
	return max(t.Done-t.Found, 0) / t.Seconds
}

func readTiming(dir string) (t timing, ok bool) {
	data, err := os.ReadFile(filepath.Join(dir, timingFile))
	return t, err == nil && json.Unmarshal(data, &t) == nil
}

func (c *campaign) amounts() (done, total float64) {
	for _, p := range c.points {
		done, total = done+p.time(), total+float64(len(p.ids))*p.Horizon
	}
	return done, total
}

func (c *campaign) unit() string {
	if c.points[0].Model.Continuous {
		return "time units"
	}
	return "slots"
}

// Pace puts a rate and the time that the rest will take into words.
func Pace(rate, rest float64, unit string) string {
	if rate == 0 {
		return "starting or warming up"
	}
	return fmt.Sprintf("%s %s/s, %s left", progress.Count(rate), unit, progress.Span(max(rest, 0)/rate))
}

// watcher shows a pool's progress, and keeps timing.json current.
type watcher struct{ quit, ended chan struct{} }

func (p *pool) watch() watcher {
	t := timing{Version: version.String(), Kernel: p.kernel, Workers: p.Workers}
	t.Found, t.Total = p.amounts()
	began, unit := time.Now(), p.unit()
	update := func(write bool) {
		t.Updated, t.Seconds, t.Done = time.Now().UTC(), time.Since(began).Seconds(), t.Found
		t.Checkpoints = p.saved.Load()
		for i := range p.done {
			t.Done += math.Float64frombits(p.done[i].Load())
		}
		if t.Done = min(t.Done, t.Total); write {
			_ = atomicfile.WriteJSON(filepath.Join(p.dir, timingFile), t) // a checkpoint will report a failing disk
		}
	}
	w := watcher{make(chan struct{}), make(chan struct{})}
	go func() {
		defer close(w.ended)
		if t.Found > 0 && p.Until == nil {
			fmt.Fprintf(p.Log, "resuming %s at %.1f%%\n", p.dir, 100*t.Found/t.Total)
		}
		meter, ticker := progress.New(p.Log), time.NewTicker(200*time.Millisecond)
		defer ticker.Stop()
		for tick := 0; ; tick++ {
			select {
			case <-ticker.C:
				update(tick%10 == 0)
				meter.Show(t.Done/t.Total, Pace(t.rate(), t.Total-t.Done, unit))
			case <-w.quit:
				update(true)
				meter.Close()
				if p.Until == nil {
					fmt.Fprintf(p.Log, "%s %s in %.1f s (%s/s; kernel %s, workers %d)\n",
						progress.Count(t.Done-t.Found), unit, t.Seconds, progress.Count(t.rate()), t.Kernel, t.Workers)
				}
				return
			}
		}
	}()
	return w
}

// stop ends the watcher. It does not wait long for a log that nobody reads.
func (w watcher) stop() {
	close(w.quit)
	select {
	case <-w.ended:
	case <-time.After(patience / 2):
	}
}
