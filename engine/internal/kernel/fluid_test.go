package kernel

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"mgsim/engine/internal/bins"
)

const guardWord = 0x5a5a5a5a5a5a5a5a

// guarded lies between words that no routine may change.
type guarded[T any] struct {
	before [64]uint64
	inner  T
	after  [64]uint64
}

func newGuarded[T any](t *testing.T) *T {
	g := new(guarded[T])
	for i := range g.before {
		g.before[i], g.after[i] = guardWord, guardWord
	}
	want := g.before
	t.Cleanup(func() {
		if g.before != want || g.after != want {
			t.Errorf("something wrote beyond a %T", g.inner)
		}
	})
	return &g.inner
}

// guardedSlice returns n elements, and a check that those around them are unchanged.
func guardedSlice[T comparable](n int, guard T) (inner []T, intact func() bool) {
	const margin = 32
	all := slices.Repeat([]T{guard}, n+2*margin)
	changed := func(x T) bool { return x != guard }
	return all[margin : margin+n : margin+n], func() bool {
		return !slices.ContainsFunc(all[:margin], changed) && !slices.ContainsFunc(all[margin+n:], changed)
	}
}

func TestFluidPairUpEqualsThePortableOne(t *testing.T) {
	eachVector(t, func(t *testing.T, vector *Kernel) {
		for trial := range 3000 {
			run := func(k *Kernel) []any {
				r := rand.New(rand.NewPCG(1, uint64(trial)))
				n := 1 + r.IntN(1<<r.IntN(10))
				whole := (n + BundleSize - 1) / BundleSize * BundleSize
				events, eventsIntact := guardedSlice[uint64](2*n+BundleSize, guardWord)
				words, wordsIntact := guardedSlice[uint64](whole, guardWord)
				lengths, lengthsIntact := guardedSlice(whole, 0.5)
				for i := range words {
					words[i] = r.Uint64()
					left := float64(Ticks - UniformTick(words[i]))
					choices := []float64{r.Float64() * Ticks / 50, Ticks, 0, -3, 0.5, 2.5, left - 1, left,
						1e300, math.Inf(1)}
					lengths[i] = choices[r.IntN(1+trial%len(choices))] / 4
				}
				late := k.PairUp(events, words[:n], lengths[:n], 4, r.Uint64N(Pause))
				if !eventsIntact() || !wordsIntact() || !lengthsIntact() {
					t.Fatalf("%s writes beyond %d bursts", k.Name, n)
				}
				return []any{events[:2*n-late], words[:late], lengths[:late]}
			}
			if !reflect.DeepEqual(run(vector), run(&portable)) {
				t.Fatalf("trial %d differs", trial)
			}
		}
	})
}

func TestFluidSort(t *testing.T) {
	for _, k := range Available() {
		r, s := rand.New(rand.NewPCG(1, 1)), newGuarded[Sorter](t)
		for trial := range 3000 {
			n := r.IntN(1 << r.IntN(13))
			if trial < 40 {
				n = MostKeys + 1 - trial
			}
			keys, intact := guardedSlice[uint64](n, guardWord)
			for i := range keys {
				keys[i] = r.Uint64() >> (1 + max(trial%12-4, 0)) // ever more crowded
			}
			for range min(n, trial%3) { // a few small crowds and ties, also at both ends of the block
				near := []uint64{0, math.MaxInt64, r.Uint64() >> 1}[r.IntN(3)]
				for range r.IntN(3 * exchanges) {
					keys[r.IntN(n)] = near ^ r.Uint64N(8)
				}
			}
			if want := slices.Sorted(slices.Values(keys)); !slices.Equal(k.Sort(s, keys), want) || !intact() {
				t.Fatalf("%s: %d keys are not sorted in trial %d", k.Name, n, trial)
			}
		}
	}
}

// The insertion that follows would hide exchanges that do not work, but for the time that it takes.
func TestFluidExchangesFinishMostSorts(t *testing.T) {
	eachVector(t, func(t *testing.T, vector *Kernel) {
		r, s, unfinished := rand.New(rand.NewPCG(1, 1)), new(Sorter), 0
		for range 500 {
			keys := make([]uint64, fewKeys+r.IntN(2000))
			for i := range keys {
				keys[i] = r.Uint64() >> 1
			}
			_, done := vector.sort(s, keys)
			unfinished += One(!done)
		}
		if unfinished > 15 { // about 2 are expected
			t.Errorf("%d of 500 sorts are unfinished", unfinished)
		}
	})
}

// randomEvents returns starts and ends of bursts, of which `on` holds the sources, with ties and pauses.
func randomEvents(r *rand.Rand, now uint64, sources int, on *[]uint64) []uint64 {
	events := make([]uint64, min(1+r.IntN(2<<r.IntN(12)), Pass))
	for i := range events {
		now += r.Uint64N(1 << []int{0, 1, 36, 36, 36}[r.IntN(5)])
		tag := uint64(Pause)
		if burst := r.IntN(len(*on) + 3); burst < len(*on) {
			tag = End | (*on)[burst]
			*on = slices.Delete(*on, burst, burst+1)
		} else if r.IntN(20) > 0 {
			tag = uint64(r.IntN(sources))
			*on = append(*on, tag)
		}
		events[i] = Event(now, tag)
	}
	return events
}

func TestFluidListEqualsThePortableOne(t *testing.T) {
	eachVector(t, func(t *testing.T, vector *Kernel) {
		r, got, want := rand.New(rand.NewPCG(1, 1)), newGuarded[Path](t), new(Path)
		for trial := range 400 {
			sources, unit := []int{1, 2, 8, 9, 1000}[trial%5], []int64{1, 1e12 + 1}[trial%2]
			var (
				effects Effects
				on      []uint64
			)
			for source := range sources {
				effects.Set(source, unit*(1+r.Int64N(3)))
			}
			idle := -unit * (1 + r.Int64N(12))
			*want = Path{Drift: idle, Idle: idle, PerDrift: 0x1p-35 / 3 / float64(unit)}
			*got = *want
			for range 10 {
				events := randomEvents(r, uint64(want.Now), sources, &on)
				want.Content = []float64{0, r.Float64(), 1e9}[r.IntN(3)]
				got.Content = want.Content
				run := func(k *Kernel, p *Path) []any {
					net := k.List(p, events, &effects)
					return []any{net, p.Now, p.Drift, p.To[:p.NLines], p.Span[:p.NLines],
						p.Marks[:p.NMarks], p.MarkContent[:p.NMarks]}
				}
				if !reflect.DeepEqual(run(vector, got), run(&portable, want)) {
					t.Fatalf("%d events differ in trial %d", len(events), trial)
				}
			}
		}
	})
}

func TestFluidCountEqualsThePortableOne(t *testing.T) {
	edges := []float64{0, 1.01, 1.02, 1.03} // a crowded cell
	for x := 0.01; x < 1e8; x *= 1.26 {
		edges = append(edges, x)
	}
	slices.Sort(edges)
	sizes := []int{2, 20, bins.TreeSize - 2, bins.TreeSize - 1, bins.TreeSize, len(edges)}
	eachVector(t, func(t *testing.T, vector *Kernel) {
		p := newGuarded[Path](t)
		for trial := range 2000 {
			run := func(k *Kernel) []any {
				r := rand.New(rand.NewPCG(1, uint64(trial)))
				levels := edges[:sizes[r.IntN(len(sizes))]]
				index, emptying := bins.NewIndex(levels, math.Inf(1)), r.IntN(40)
				sums, intact := guardedSlice(index.Bins(), BinSums{{ticks: 1}})
				content := func() float64 {
					x := levels[r.IntN(len(levels))]
					return []float64{x, math.Nextafter(max(x, 1e-9), 1e9), x * (1 + r.Float64()/3)}[r.IntN(3)]
				}
				*p = Path{Content: content(), NLines: min(1+r.IntN(2<<r.IntN(13)), Pass)}
				p.Area = [Turns]float64{1, 2, 3, 4}
				p.Bin = index.Bin(p.Content)
				p.Low, p.High, p.Height = p.Bin, p.Bin, p.Bin+r.IntN(2)
				for i := range p.To { // beyond NLines too, where it must not matter
					p.To[i], p.Span[i] = max(content(), 1e-9), float64(r.IntN(4))*r.Float64()
					if r.IntN(emptying+1) == 1 {
						p.To[i] = -float64(r.IntN(2)) * r.Float64()
					} else if i > 0 && r.IntN(4) == 0 {
						p.To[i] = p.To[i-1]
					}
				}
				k.Count(p, index, sums)
				if !intact() {
					t.Fatalf("%s writes beyond the sums", k.Name)
				}
				return []any{sums, p.Content, p.Area, p.Bin, p.Low, p.High, p.Height, slices.Clone(p.Heights[:p.NHeights])}
			}
			if got, want := run(vector), run(&portable); !reflect.DeepEqual(got, want) {
				t.Fatalf("trial %d differs:\n%v\n%v", trial, got[1:], want[1:])
			}
		}
	})
}
