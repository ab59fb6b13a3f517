package kernel

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"mgsim/internal/input"
	"mgsim/internal/rng"
)

func eachVector(t *testing.T, test func(*testing.T, *Kernel)) {
	if len(vectorKernels()) == 0 {
		t.Skip("this CPU has no vector kernel")
	}
	for _, k := range vectorKernels() {
		t.Run(k.Name, func(t *testing.T) { test(t, k) })
	}
}

// The slices end inside larger ones, so a write beyond them shows as a difference.
func TestNumbersEqualThePortableOnes(t *testing.T) {
	eachVector(t, func(t *testing.T, vector *Kernel) {
		for n := rng.Lanes; n <= 4096; n *= 2 {
			run := func(k *Kernel) (all []uint64) {
				w, bits, x := rng.NewWide(1, uint64(n), 0, 0), make([]uint64, n+32), make([]float64, n+32)
				note := func(more float64) {
					for _, v := range append(x, more) {
						all = append(all, math.Float64bits(v))
					}
				}
				k.Fill(&w, bits[16:16+n])
				bits[16], bits[17] = 0, math.MaxUint64
				inner := x[16 : 16+n]
				note(k.Hazards(bits[16:], inner))
				k.Logs(inner)
				note(0)
				k.Exps(inner, 30, 0.7) // reaches both limits
				note(0)
				return slices.Concat(all, bits, w[0][:], w[1][:], w[2][:], w[3][:])
			}
			if !slices.Equal(run(vector), run(&portable)) {
				t.Fatalf("%d numbers differ", n)
			}
		}
	})
}

type guardedGrid struct {
	before [Lanes]int32
	Grid
	after [Lanes]int32
}

func TestDenseAndFoldEqualThePortableOnes(t *testing.T) {
	eachVector(t, func(t *testing.T, vector *Kernel) {
		for span := 1; span <= Reach; span++ {
			d, _ := NewDense([]float64{0.5, 0.3, 0.1, 0.05, 0.04}, span%5+1, span) // 1% of the slots escape
			run := func(k *Kernel) (g guardedGrid, near [Reach]int32, escapes []uint16) {
				w := rng.NewWide(2, uint64(span), 0, 0)
				escapes, near[3] = k.Dense(d, &w, &g.Grid, new(Scratch)), 7
				k.Fold(&g.Grid, &near)
				return g, near, escapes
			}
			got, gotNear, gotEscapes := run(vector)
			want, wantNear, wantEscapes := run(&portable)
			if got != want || got.before != got.after || gotNear != wantNear || !slices.Equal(gotEscapes, wantEscapes) || len(wantEscapes) == 0 {
				t.Fatalf("span %d differs", span)
			}
		}
	})
}

// Every one of the 2^15 cells is tried: with the leftovers they must give the law exactly.
func TestDenseIsExact(t *testing.T) {
	probabilities := []float64{0.7, 0.25, 0.0499, 0.0001 - 1e-12, 1e-12}
	d, leftover := NewDense(probabilities, 1, 1)
	got, escapes := slices.Clone(leftover), 0
	for first := uint64(0); first < denseCells; first += Block {
		var (
			s Scratch
			g Grid
		)
		for i := range uint64(Block) {
			s.Bits[i/4] |= (first + i) << (i % 4 * 16)
		}
		k := portable
		k.fill = func(*rng.Wide, []uint64) {}
		escaped := k.Dense(d, nil, &g, &s)
		escapes += len(escaped)
		for cell := range Block {
			if g[cell+Lanes] += g[cell]; !slices.Contains(escaped, uint16(cell)) {
				got[g[cell]]++
			}
		}
	}
	sum := 0.0
	for n, p := range probabilities {
		if sum += leftover[n]; math.Abs(got[n]/denseCells/p-1) > 1e-12 {
			t.Errorf("P(%d) = %v, want %v", n, got[n]/denseCells, p)
		}
	}
	if math.Abs(sum-float64(escapes)) > 1e-9 {
		t.Errorf("%d cells escape, and the leftovers fill %v", escapes, sum)
	}
}

// Amounts from 1 to 2^40 take every path, and pass each bound between two of them.
func TestLanesEqualTheSlotBySlotQueue(t *testing.T) {
	eachVector(t, func(t *testing.T, vector *Kernel) {
		r := rand.New(rand.NewPCG(3, 3))
		for trial := range 600 {
			size := func(bits int) int64 { return 1 + r.Int64N(1<<r.IntN(bits)) }
			rate, step, levels := size(38), []int64{1, 1, 10, size(30)}[r.IntN(4)], []int64{0}
			if trial%2 == 0 {
				rate = size(17)
			}
			for x := 1.0; x*float64(step) < MaxWork; x = math.Ceil(x * 1.3) {
				levels = append(levels, int64(x)*step)
			}
			buffer := []int64{MaxWork, size(61), rate * size(12)}[r.IntN(3)]
			rules := NewRules(rate*size(3)-rate/3, buffer, r.IntN(2) == 0, r.IntN(2) == 0, levels)
			backlog, seed := min(size(61)-1, max(rules.Ceiling, 0))*r.Int64N(2), r.Uint64()
			run := func(k *Kernel) Counts {
				q, r := k.NewQueue(rules), rand.New(rand.NewPCG(seed, 0))
				q.Backlog = backlog
				sources := []*Arrivals{{Rate: rate, Peak: 3}, {Rate: 1, Peak: 3}}[:1+r.IntN(2)]
				for range 3 {
					for _, a := range sources {
						active, most := int32(0), 1+r.Int32N(4)
						for slot := range uint64(Block) {
							n := r.Int32N(most)
							a.Grid[Cell(slot)], active = n-active, n
						}
						a.Lump(r.Uint64N(Block), r.Int64N(1<<r.IntN(24)))
					}
					q.Advance(sources)
				}
				return q.Counts
			}
			if got, want := run(vector), run(&portable); !reflect.DeepEqual(got, want) {
				t.Fatalf("trial %d, rate %d, step %d, %+v:\ngot  %v\nwant %v", trial, rate, step, rules.Capacity, got, want)
			}
		}
	})
}

func TestChoose(t *testing.T) {
	for _, want := range Available() {
		t.Setenv("MGSIM_KERNEL", want.Name)
		if got, err := Choose(); got != want {
			t.Errorf("%s: got %v, %v", want.Name, got, err)
		}
	}
	t.Setenv("MGSIM_KERNEL", "neon")
	if _, err := Choose(); !input.IsBad(err) {
		t.Errorf("an unknown kernel: got %v", err)
	}
}
