package deep

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// Quantity is what is estimated at a level x. Its values are the names of the lists in deep.json.
type Quantity string

// The quantities.
const (
	OfTail          Quantity = result.Tail          // P(Q > x), with the model's buffer
	OfLoss          Quantity = result.Loss          // lost over offered work, with a buffer of x instead of the model's
	OfActivityStart Quantity = result.ActivityStart // P(Q > x) at the moments when an activity period begins
)

// Request asks for a quantity of a scenario at some levels.
type Request struct {
	Scenario *scenario.Scenario
	Of       Quantity // "" is OfTail
	Levels   []float64
	Until    float64 // the half-width of each 95% interval, as a share of the estimate
	Workers  int
	// Resolution, if not 0, is the share by which replacing short bursts may change the answer. It
	// follows from Until, and is given only to measure that bias. Until then bounds the noise alone.
	Resolution float64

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
	Samples       int64   // paths into the past, or replicas of a plain run
	Batches       uint64  // of samples. Each takes about 10 ms, whatever the model
	Negligible    bool    // the value lies between 0 and Hi, which is 0 if the level cannot be passed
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

const (
	// FinestPrecision is the least Until. Below it the allowance for bias would be most of the interval.
	FinestPrecision = 0.001
	// mostLevels limits the levels of a request.
	mostLevels = 200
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
	job := job{model: r.Scenario.Model, of: r.Of, workers: r.Workers, enough: r.enough}
	for _, x := range slices.Compact(slices.Sorted(slices.Values(r.Levels))) {
		x = max(x, 0) // −0 is 0
		job.levels = append(job.levels, sums{X: x, Seed: r.Scenario.Seed, Resolution: r.resolution()})
	}
	kept, err := r.openStore()
	if err != nil {
		return Answer{}, err
	}
	defer kept.unlock()
	kept.resume(job.levels)

	var saved time.Time // the first round is saved, so a folder that cannot be written shows at once
	job.round = func() error {
		if r.Progress != nil {
			r.Progress(progress(job.levels, r.Until))
		}
		if time.Since(saved) < saveEvery {
			return nil
		}
		saved = time.Now()
		return kept.save(job.levels)
	}
	if err := job.run(ctx); err != nil && !errors.Is(err, context.Cause(ctx)) {
		return Answer{}, err
	}
	return r.answer(job.levels), kept.save(job.levels)
}

// resolution keeps the allowance for bias well inside the precision. It has few values, so that most
// finer requests reuse the samples.
func (r Request) resolution() float64 {
	const finer = 5 // from one value to the next
	if r.Resolution > 0 {
		return r.Resolution
	}
	resolution := DefaultResolution
	for r.Until < 2*resolution && resolution > FinestPrecision/2 {
		resolution /= finer
	}
	return resolution
}

// CheckLevels refuses levels, given under the flag's name, that cannot be estimated.
func CheckLevels(flag string, levels []float64) error {
	if len(levels) > mostLevels {
		return input.Errorf("%s has %d levels, and the limit is %d; split them over several calls",
			flag, len(levels), mostLevels)
	}
	for _, x := range levels {
		if err := input.Within(flag, x, 0, MaxLevel); err != nil {
			return err
		}
	}
	return nil
}

func (r Request) enough(s sums) bool {
	if r.Resolution > 0 {
		s.Allowance = 0
	}
	return s.done(r.Until) || r.Enough != nil && s.Batches > 0 && r.Enough(s.estimate())
}

func (r Request) answer(levels []sums) Answer {
	a := Answer{Warnings: []string{}, Reached: true, Done: true}
	for _, level := range levels {
		a.Estimates = append(a.Estimates, level.estimate())
		a.Done = a.Done && r.enough(level)
		if why := level.shortfall(r.Until); why != "" {
			a.Reached = false
			a.Warnings = append(a.Warnings, why)
		}
	}
	return a
}

// FarFrom reports whether the samples so far show that the value is not p. Its margin is twice
// the interval's, so that it may be asked after every batch.
func (e Estimate) FarFrom(p float64) bool {
	if e.Negligible {
		return e.Hi < p
	}
	return e.Resolved && max(p/e.P-1, 1-p/e.P) > 2*e.Precision
}
