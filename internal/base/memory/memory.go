// Package memory finds how many workers fit into the memory that this process may use. Go cannot
// recover from running out, so the question has to be asked before the work begins.
package memory

import (
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
	"sort"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Limit is one bound on the memory that the process may take from now on.
type Limit struct {
	Name      string // in words, as in "under ulimit -v"
	Free      int64  // bytes
	PerThread int64  // bytes that each further worker takes under this limit alone
	Soft      bool   // passing it slows the process, or may not matter, so it is no reason to refuse
}

// Need gives the bytes that a number of workers take together. It never falls.
type Need func(workers int) int64

// Fit is the answer of Workers.
type Fit struct {
	Workers int   // 0 if not even one fits
	Limit   Limit // that holds them down, if they are fewer than were wanted
}

// Workers returns the most workers, up to those wanted, whose need is within every limit.
func Workers(wanted int, need Need) Fit {
	fit := within(limits(), wanted, need)
	if fit.Workers < wanted { // what is in use may be garbage
		debug.FreeOSMemory()
		fit = within(limits(), wanted, need)
	}
	return fit
}

func within(limits []Limit, wanted int, need Need) Fit {
	fit := Fit{Workers: wanted}
	for _, limit := range limits {
		most := sort.Search(wanted, func(others int) bool {
			return need(others+1)+int64(others)*limit.PerThread > limit.Free
		})
		if limit.Soft {
			most = max(most, 1)
		}
		if most < fit.Workers {
			fit = Fit{Workers: most, Limit: limit}
		}
	}
	return fit
}

// fixedLimits are read once. Their Free is the whole of each.
var fixedLimits = sync.OnceValue(func() (found []Limit) {
	for _, source := range []struct {
		name string
		read func() (uint64, error)
	}{
		{"on this machine", memlimit.FromSystem},
		{"under the limit of this job or container (cgroup)", memlimit.FromCgroup},
	} {
		if bytes, err := source.read(); err == nil && bytes < math.MaxInt64 { // an error means no such limit
			found = append(found, Limit{Name: source.name, Free: int64(bytes)})
		}
	}
	return found
})

func limits() []Limit {
	used, idle := runtimeUse()
	goLimit := debug.SetMemoryLimit(-1) // which only reads it
	all := append([]Limit{{Name: "under GOMEMLIMIT", Free: goLimit, Soft: true}}, fixedLimits()...)
	for i := range all {
		all[i].Free = max(all[i].Free-used, 0)
	}
	return append(all, systemLimits(idle)...)
}

// runtimeUse returns the bytes that Go uses, and those that it has mapped and can use again.
func runtimeUse() (used, idle int64) {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	idle = int64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
	return int64(samples[0].Value.Uint64()) - idle, idle
}

// Size writes a number of bytes roughly: 310 MB, 2.4 GB.
func Size(bytes int64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", float64(bytes)/1e6)
	}
	return fmt.Sprintf("%.1f GB", float64(bytes)/1e9)
}
