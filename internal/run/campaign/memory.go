package campaign

import (
	"cmp"
	"fmt"
	"runtime"

	"mgsim/engine"
	"mgsim/internal/base/input"
	"mgsim/internal/base/memory"
	"mgsim/internal/run/scenario"
)

// The copies of a state that are live at one time. Its JSON is a third larger than it is.
const (
	statesToFinish = 2  // the state, and the calendar that is rebuilt from it
	statesToLoad   = 6  // the file, the JSON as it grows, and the state
	statesToSave   = 12 // three on their way to the disk, four buffers of JSON, and two files, with room to grow
)

const (
	// growth is the heap beside what is live: by default Go collects when it has doubled.
	growth = 2
	// codecBytes is the memory of a zstd encoder or decoder.
	codecBytes = 1 << 20
	// A tally is trimmed, and so keeps some dozens of bins in each of its 2 or 6 histograms.
	slotTallyBytes  = 1 << 10
	fluidTallyBytes = 3 << 10
)

// demand is the live memory of some scenarios, in bytes.
type demand struct {
	largest   engine.Footprint // in each field, over the scenarios
	scenarios int
	tallies   int64 // of all replicas
}

func (d *demand) add(s *scenario.Scenario, replicas int) error {
	f, err := engine.Memory(specOf(s))
	if err != nil {
		return err
	}
	d.largest.Engine = max(d.largest.Engine, f.Engine)
	d.largest.Replica = max(d.largest.Replica, f.Replica)
	d.largest.State = max(d.largest.State, f.State)
	d.scenarios++
	if s.Model.Continuous {
		d.tallies += int64(replicas) * fluidTallyBytes
	} else {
		d.tallies += int64(replicas) * slotTallyBytes
	}
	return nil
}

// toSimulate is the need of workers that each hold a replica and so many copies of its state.
// Those on one scenario share its engine.
func (d *demand) toSimulate(states int64) memory.Need {
	return func(workers int) int64 {
		engines := int64(min(workers, d.scenarios)) * d.largest.Engine
		each := d.largest.Replica + states*d.largest.State + codecBytes
		return growth * (d.tallies + engines + int64(workers)*each)
	}
}

func (d *demand) toLoad(workers int) int64 {
	return growth * (d.tallies + int64(workers)*(statesToLoad*d.largest.State+codecBytes))
}

// orAllCPUs reads 0 workers as the CPUs that the process is given. GOMAXPROCS follows the affinity
// mask and the cgroup's quota.
func orAllCPUs(workers int) int { return cmp.Or(workers, runtime.GOMAXPROCS(0)) }

// fitWorkers returns as many of the wanted workers as fit in memory, and if they are fewer, the
// words that say so. It refuses if not even one fits.
func fitWorkers(wanted int, need memory.Need) (workers int, why string, err error) {
	fit := memory.Workers(wanted, need)
	free := fmt.Sprintf("%s is free %s", memory.Size(fit.Limit.Free), fit.Limit.Name)
	switch fit.Workers {
	case wanted:
		return wanted, "", nil
	case 0:
		return 0, "", input.Errorf("even with one worker this needs %s of memory or more, and %s; give it more, "+
			"or use fewer sources, active trains or replicas", memory.Size(need(1)), free)
	}
	all := need(wanted) + int64(wanted-1)*fit.Limit.PerThread
	return fit.Workers, fmt.Sprintf("using %d of %d workers: all would need about %s of memory, and %s",
		fit.Workers, wanted, memory.Size(all), free), nil
}

// loadersFor returns how many of the workers can load a study's checkpoints at one time.
func loadersFor(study *scenario.Study, workers int) (int, error) {
	var d demand
	for _, p := range study.Points {
		if err := d.add(p.Scenario, p.Replicas); err != nil {
			return 0, err
		}
	}
	loaders, _, err := fitWorkers(orAllCPUs(workers), d.toLoad)
	return loaders, err
}
