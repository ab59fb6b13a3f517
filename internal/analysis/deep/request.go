package deep

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"time"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// Quantity is what is estimated at a level x. Its values are the names of the lists in deep.json.
type Quantity string

// The quantities.
const (
	OfTail          Quantity = "tail"           // P(Q > x), with the model's buffer
	OfLoss          Quantity = "loss"           // lost over offered work, with a buffer of x instead of the model's
	OfActivityStart Quantity = "activity_start" // P(Q > x) at the moments when an activity period begins
)

// Request asks for a quantity of a scenario at some levels.
type Request struct {
	Scenario *scenario.Scenario
	Of       Quantity // "" is OfTail
	Levels   []float64
	Until    float64 // the half-width of each 95% interval, as a share of the estimate
	Workers  int

	// Dir is the folder to resume from and save to, unless it is "". Run takes its lock, unless
	// Locked says that the caller holds it and has checked that the folder is this scenario's.
	Dir    string
	Locked bool

	// Enough, if not nil, may end a level before it has the precision. It is asked after every
	// batch of samples, in order, and must depend on its argument alone.
	Enough func(Estimate) bool
	// Progress, if not nil, is told often what share of the work is done, and what holds it up.
	Progress func(share float64, words string)
}

// Estimate is the answer at one level.
type Estimate struct {
	result.Level
	StandardError float64 // of P, from sampling alone; the levels are independent
	Bias          float64 // the interval's allowance for bias, as a share of P
	Precision     float64 // the interval's half-width, as a share of P; +Inf while P is 0
	Samples       int64
	Negligible    bool // the value lies between 0 and Hi, and is not estimated
}

// Answer is what Run found.
type Answer struct {
	Estimates []Estimate // by rising level, without repeats
	Warnings  []string   // one for each level that lacks the precision; never nil
	Reached   bool       // every level has the precision
	Done      bool       // more time would not change the answer
}

// Levels returns the estimates as the lists of a result hold them.
func (a Answer) Levels() []result.Level {
	levels := make([]result.Level, len(a.Estimates))
	for i, e := range a.Estimates {
		levels[i] = e.Level
	}
	return levels
}

// Refusal returns why the quantity cannot be estimated for the model, or nil if it can.
func Refusal(m model.Model, of Quantity) error {
	if of != "" && of != OfTail {
		return input.Errorf("the deep estimator does not cover %s; use `mgsim run`", of)
	}
	return checkModel(m)
}

const (
	// saveEvery limits the work that a crash loses.
	saveEvery = 10 * time.Second
	// mostPlanned limits levels times sources; each takes a few megabytes.
	mostPlanned = model.MaxSources
)

// Run samples until every level has the precision. The answer depends neither on the workers, nor
// on the other levels, nor on interruptions. If ctx ends first that is no error: Run saves, and
// returns what it has with Done false.
func Run(ctx context.Context, r Request) (Answer, error) {
	r.Of = cmp.Or(r.Of, OfTail)
	if err := Refusal(r.Scenario.Model, r.Of); err != nil {
		return Answer{}, err
	}
	if err := CheckLevels("the list of levels", r.Levels); err != nil {
		return Answer{}, err
	}
	if sources := len(r.Scenario.Model.Sources); len(r.Levels)*sources > mostPlanned {
		return Answer{}, input.Errorf("%d levels of %d sources would take too much memory; ask for %d at a time",
			len(r.Levels), sources, mostPlanned/sources)
	}
	job := Job{Model: r.Scenario.Model, Of: r.Of, Workers: r.Workers, Enough: r.enough}
	for _, x := range slices.Compact(slices.Sorted(slices.Values(r.Levels))) {
		x = max(x, 0) // −0 is 0
		job.Levels = append(job.Levels, Sums{X: x, Seed: r.Scenario.Seed, Resolution: Resolution(r.Until)})
	}
	save := func() error { return nil }
	if r.Dir != "" {
		if !r.Locked {
			unlock, err := folder.Lock(r.Dir)
			if err != nil {
				return Answer{}, err
			}
			defer unlock()
		}
		there, err := folder.Holds(r.Dir, r.Scenario)
		if err != nil {
			return Answer{}, err
		}
		kept, err := openStore(r.Dir, r.Scenario.Hash(), r.Of)
		if err != nil {
			return Answer{}, err
		}
		kept.resume(job.Levels)
		save = func() error {
			if there == nil {
				if err := atomicfile.Write(filepath.Join(r.Dir, result.ScenarioFile), r.Scenario.TOML()); err != nil {
					return err
				}
			}
			return kept.save(job.Levels)
		}
	}
	var saved time.Time // the first round is saved, so a folder that cannot be written shows at once
	job.Round = func() error {
		if r.Progress != nil {
			r.Progress(Progress(job.Levels, r.Until))
		}
		if time.Since(saved) < saveEvery {
			return nil
		}
		saved = time.Now()
		return save()
	}
	if err := job.Run(ctx); err != nil && !errors.Is(err, context.Cause(ctx)) {
		return Answer{}, err
	}
	return r.answer(job.Levels), save()
}

func (r Request) enough(s Sums) bool {
	return s.Done(r.Until) || r.Enough != nil && s.Batches > 0 && r.Enough(s.estimate())
}

func (r Request) answer(levels []Sums) Answer {
	a := Answer{Warnings: []string{}, Reached: true, Done: true}
	for _, level := range levels {
		a.Estimates = append(a.Estimates, level.estimate())
		a.Done = a.Done && r.enough(level)
		if why := level.Shortfall(r.Until); why != "" {
			a.Reached = false
			a.Warnings = append(a.Warnings, why)
		}
	}
	return a
}

func (s Sums) estimate() Estimate {
	e := Estimate{Level: s.Level(), Bias: s.Allowance, Precision: s.Precision(), Samples: s.Samples, Negligible: s.Negligible()}
	if e.P > 0 {
		e.StandardError = e.P * s.Noise() / 1.96
	}
	return e
}

// FarFrom reports whether the samples so far show that the value is not p. Its margin is twice
// the interval's, so that it may be asked after every batch.
func (e Estimate) FarFrom(p float64) bool {
	if e.Negligible {
		return e.Hi < p
	}
	return e.Resolved && max(p/e.P-1, 1-p/e.P) > 2*e.Precision
}
