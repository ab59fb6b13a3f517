package engine

import "mgsim/engine/internal/traffic"

// Footprint is an estimate of live memory, in bytes, that errs on the high side. Go's garbage
// collector lets a process grow to about twice what is live.
type Footprint struct {
	Engine  int64 // an Engine, which all its replicas share
	Replica int64 // a Replica while it runs
	State   int64 // a State; its JSON is at most a third larger
}

// Memory estimates what a spec takes, or gives the reason why New would refuse it. It builds no
// tables. Memory follows the number of sources and of active bursts, and not the horizon.
func Memory(spec Spec) (Footprint, error) {
	u, err := spec.resolve()
	if err != nil {
		return Footprint{}, err
	}
	const (
		queueTables  = 128 << 10 // the index of the levels, and what each tag does
		queueScratch = 192 << 10 // lanes of both widths, and keys
		perLevel     = 6*8 + 64  // six histograms, and the sums of a bin
	)
	sources, counts := traffic.FootprintOf(spec.Model, u.rates), int64(perLevel*len(levels(spec, u)))
	return Footprint{
		Engine:  int64(sources.Plan) + queueTables + counts,
		Replica: int64(sources.Replica) + queueScratch + counts,
		State:   int64(sources.State) + counts,
	}, nil
}
