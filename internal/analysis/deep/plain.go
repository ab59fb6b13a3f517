package deep

import (
	"math"
	"slices"

	"mgsim/engine"
	"mgsim/model"
	"mgsim/rng"
)

// Where P(Q > x) is not small, a plain run is far cheaper than paths into the past. Its share of time
// misses the giant bursts that make up a heavy tail's mean. But a giant burst adds almost nothing to
// the time B with Q ≤ x, or to the unused capacity U, whose mean rate is the slack d = c − ρ. So
//
//	P(Q > x) = 1 − d·E[B]/E[U] = E[U − d·B]/E[U].
//
// That holds for short replicas if the sources have forgotten a giant burst by the time that its
// backlog has drained: when any one burst overloads the queue, and Off periods are memoryless.

// plainRuns is a way to estimate one level from short replicas.
type plainRuns struct {
	engine          *engine.Engine
	bin             int // the last whose content is at most the level
	capacity, slack float64
	warmup, horizon float64
	cost            float64 // of a replica, in the time that a sample takes for a burst
}

// newPlainRuns returns nil if the model does not allow them, or if a pilot run would take too long.
func newPlainRuns(m model.Model, q queue, x, resolution float64) *plainRuns {
	const (
		// The ends of a replica bias it by less than half of this share: the time that Q takes between
		// 0 and x, over the horizon.
		endsShare   = 0.5
		warmupShare = 1.0 / 8
		lengths     = 16     // the mean lengths that count as part of that time
		leastStarts = 20_000 // in a replica, so that setting it up costs little
		// What a slot and a start cost the engine.
		slotCost, startCost = 0.02, 0.2
	)
	if q.of != OfTail || q.finite() {
		return nil
	}
	slack := m.Capacity - q.meanRate
	slowest, starts := slack, 0.0
	for _, c := range q.classes {
		starts += c.starts
		if c.onOff != nil && !c.onOff.memoryless {
			return nil
		}
		if !c.batch {
			slowest = min(slowest, c.gain(math.Inf(1))-slack)
		}
	}
	if slowest <= 0 {
		return nil
	}
	r := &plainRuns{capacity: m.Capacity, slack: slack}
	r.horizon = math.Ceil(max((x/slowest+lengths*q.longestMean())*endsShare/resolution, leastStarts/starts))
	r.warmup = math.Ceil(warmupShare * r.horizon)
	r.cost = (r.warmup + r.horizon) * (2*q.halfSlot()*slotCost + starts*startCost)
	for _, c := range q.classes { // the stationary start
		r.cost += c.starts * c.length.mean
		if c.onOff != nil {
			r.cost += c.onOff.count
		}
	}
	if r.cost*pilotReplicas > mostPlainPilot*max(DefaultResolution/resolution, 1) {
		return nil
	}
	var err error
	if r.engine, err = engine.New(engine.Spec{Model: m, Levels: []float64{x}}); err != nil {
		return nil // paths into the past need no engine
	}
	if r.bin = slices.Index(r.engine.Levels(), x); r.bin < 0 {
		return nil
	}
	return r
}

const (
	pilotReplicas  = 32
	mostPlainPilot = 1e6 // bursts, at the default resolution
	// fewestReplicas make the interval of a ratio trustworthy, if it is no wider than widestRatio.
	fewestReplicas = 100
	widestRatio    = 0.2
)

// pilot returns about the relative variance of a replica times its cost, or +Inf if it cannot tell.
func (r *plainRuns) pilot() (effort float64, err error) {
	stream := rng.New(0, rng.Path{pilotFamily, 1})
	sums, err := r.replicas(&stream, pilotReplicas)
	if err != nil || sums.noise() > widestRatio {
		return math.Inf(1), err
	}
	standardError := sums.noise() / deviations
	return standardError * standardError * pilotReplicas * r.cost, nil
}

func (r *plainRuns) replicas(stream *rng.Stream, n int) (ratioSums, error) {
	var sums ratioSums
	seed := stream.Uint64()
	for number := range n {
		replica := r.engine.Start(seed, number)
		before, err := replica.Finish(r.warmup)
		if err != nil {
			return sums, err
		}
		after, err := replica.Finish(r.warmup + r.horizon)
		if err != nil {
			return sums, err
		}
		within := r.horizon - (after.Content.Above(r.bin) - before.Content.Above(r.bin))
		unused := r.capacity*r.horizon - (after.Offered - before.Offered) + (after.Left - before.Left)
		top, bottom := (unused/r.slack-within)/r.horizon, unused/r.slack/r.horizon
		sums.add(ratioSums{
			Replicas: 1, Top: top, Bottom: bottom,
			TopSquares: top * top, Products: top * bottom, BottomSquares: bottom * bottom,
		})
	}
	return sums, nil
}

// ratioSums are the replicas of one level so far. Top is U − d·B and bottom is U, both over d times the horizon.
type ratioSums struct {
	Replicas      int64   `json:"replicas"`
	Top           float64 `json:"top"`
	Bottom        float64 `json:"bottom"`
	TopSquares    float64 `json:"top_squares"`
	Products      float64 `json:"products"`
	BottomSquares float64 `json:"bottom_squares"`
}

func (s *ratioSums) add(more ratioSums) {
	s.Replicas += more.Replicas
	s.Top += more.Top
	s.Bottom += more.Bottom
	s.TopSquares += more.TopSquares
	s.Products += more.Products
	s.BottomSquares += more.BottomSquares
}

// noise returns the half-width of the ratio's 95% interval, as a share of it.
func (s ratioSums) noise() float64 {
	if s.Top <= 0 || s.Bottom <= 0 || s.Replicas < 2 {
		return math.Inf(1)
	}
	p, n := s.Top/s.Bottom, float64(s.Replicas)
	residuals := max(s.TopSquares-2*p*s.Products+p*p*s.BottomSquares, 0)
	return deviations * math.Sqrt(residuals*n/(n-1)) / s.Top
}

func (s ratioSums) resolved() bool { return s.Replicas >= fewestReplicas && s.noise() <= widestRatio }
