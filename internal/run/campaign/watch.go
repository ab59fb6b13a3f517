package campaign

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/version"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/folder"
)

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
	data, err := os.ReadFile(filepath.Join(dir, folder.TimingFile))
	ok = err == nil && json.Unmarshal(data, &t) == nil
	return t, ok
}

// amounts returns the time that the checkpoints have counted, and the time that is wanted.
func (c *campaign) amounts() (done, total float64) {
	for _, p := range c.points {
		done += p.time()
		total += float64(len(p.ids)) * p.Horizon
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
type watcher struct {
	pool        *pool
	timing      timing
	quit, ended chan struct{}
}

const (
	showEvery     = 200 * time.Millisecond
	showsPerWrite = 10 // of timing.json
)

func (p *pool) watch() *watcher {
	w := &watcher{
		pool: p, quit: make(chan struct{}), ended: make(chan struct{}),
		timing: timing{Version: version.String(), Kernel: p.kernel, Workers: len(p.workers)},
	}
	w.timing.Found, w.timing.Total = p.amounts()
	go w.run(p.unit())
	return w
}

func (w *watcher) run(unit string) {
	defer close(w.ended)
	p, t := w.pool, &w.timing
	if t.Found > 0 && p.Until == nil {
		fmt.Fprintf(p.Log, "resuming %s at %.1f%%\n", p.dir, 100*t.Found/t.Total)
	}
	meter, ticker := progress.New(p.Log), time.NewTicker(showEvery)
	defer ticker.Stop()
	blocked := p.blocked
	for shown := 0; ; shown++ {
		select {
		case err := <-blocked:
			meter.Close()
			warn(p.Log, "%v; the run goes on with its earlier checkpoints, but its last save must succeed", err)
			meter, blocked = progress.New(p.Log), nil // once is enough
		case <-ticker.C:
			w.update()
			if shown%showsPerWrite == 0 {
				w.write()
			}
			meter.ShowPace(t.Done/t.Total, Pace(t.rate(), t.Total-t.Done, unit))
		case <-w.quit:
			w.update()
			w.write()
			meter.Close()
			if p.Until == nil {
				fmt.Fprintf(p.Log, "%s %s in %.1f s (%s/s; kernel %s, workers %d)\n",
					progress.Count(t.Done-t.Found), unit, t.Seconds, progress.Count(t.rate()), t.Kernel, t.Workers)
			}
			return
		}
	}
}

func (w *watcher) update() {
	p, t := w.pool, &w.timing
	done := t.Found
	for _, worker := range p.workers {
		done += worker.timeAdded()
	}
	t.Done, t.Checkpoints = min(done, t.Total), p.saved.Load()
	t.Updated, t.Seconds = time.Now().UTC(), time.Since(p.began).Seconds()
}

func (w *watcher) write() {
	// A checkpoint will report a failing disk.
	_ = atomicfile.WriteJSON(filepath.Join(w.pool.dir, folder.TimingFile), w.timing)
}

// stop ends the watcher. It does not wait long for a log that nobody reads.
func (w *watcher) stop() {
	close(w.quit)
	select {
	case <-w.ended:
	case <-time.After(patience / 2):
	}
}
