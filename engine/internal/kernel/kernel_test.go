package kernel

import (
	"math"
	"slices"
	"testing"

	"mgsim/internal/base/input"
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
		for n := BundleSize; n <= 4096; n = 2*n + BundleSize {
			run := func(k *Kernel) (all []uint64) {
				w, bits, x := NewBundle(1, uint64(n), 0, 0), make([]uint64, n+32), make([]float64, n+32)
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
				whole := make([]int64, n+8)
				for _, factor := range []float64{1e-300, 1} { // the second goes beyond 2^52
					k.Wholes(inner, whole[:n], factor, 1, 3)
					for _, v := range whole {
						all = append(all, uint64(v))
					}
				}
				return slices.Concat(all, bits, w[0][:], w[1][:], w[2][:], w[3][:])
			}
			if !slices.Equal(run(vector), run(&portable)) {
				t.Fatalf("%d numbers differ", n)
			}
		}
	})
}

type guardedGrid struct {
	before [Lanes]int16
	Grid
	after [Lanes]int16
}

// testDense has five patterns, and 0.5% of the slots escape.
func testDense(width int) (*Dense, []Pattern, []float64, []float64) {
	patterns, probabilities := []Pattern{0, 0x1, 0x12, 0x1111, 0x2223, 0x3, 0},
		[]float64{0.605, 0.25, 0.1, 0.0399, 1e-4 - 1e-12, 1e-12, 0.005}
	d, leftover := NewDense(patterns, probabilities, width)
	return d, patterns, probabilities, leftover
}

func TestDenseAndFoldEqualThePortableOnes(t *testing.T) {
	eachVector(t, func(t *testing.T, vector *Kernel) {
		for _, width := range []int{4, 15} {
			d, _, _, _ := testDense(width)
			run := func(k *Kernel) (g guardedGrid, near [Reach]int32, escapes []uint64, w Bundle) {
				w, near[3] = NewBundle(2, 0, 0, 0), 7
				for range 3 {
					k.Dense(d, &w, &g.Grid, new(DenseScratch), func(cell uint64) { escapes = append(escapes, cell) })
				}
				k.Fold(&Arrivals{Grid: &g.Grid}, &near)
				return g, near, escapes, w
			}
			got, gotNear, gotEscapes, gotWide := run(vector)
			want, wantNear, wantEscapes, wantWide := run(&portable)
			if got != want || got.before != got.after || gotNear != wantNear || gotWide != wantWide ||
				!slices.Equal(gotEscapes, wantEscapes) || len(wantEscapes) == 0 {
				t.Fatalf("width %d differs", width)
			}
		}
	})
}

// Every one of the 2^16 cells is tried: with the leftovers they must give the law exactly.
func TestDenseIsExact(t *testing.T) {
	d, patterns, probabilities, leftover := testDense(4)
	cells := map[Pattern]float64{}
	for _, p := range d.table() {
		cells[p]++
	}
	for i, p := range probabilities {
		if got := (cells[patterns[i]] + leftover[i]) / DenseCells; math.Abs(got/p-1) > 1e-12 {
			t.Errorf("P(%#x) = %v, want %v", patterns[i], got, p)
		}
		cells[escape], cells[patterns[i]] = cells[escape]-leftover[i], 0
	}
	if math.Abs(cells[escape]) > 1e-9 {
		t.Errorf("the escapes and the leftovers differ by %v cells", cells[escape])
	}
}

// Each slot must get the fields of its own pattern and of those before it, and an
// escape must be reported at its own cell.
func TestDenseSpreadsPatternsOverSlots(t *testing.T) {
	d, _, _, _ := testDense(4)
	w, a, s := NewBundle(3, 0, 0, 0), NewArrivals(1, GridRoom), new(DenseScratch)
	bits, again := make([]uint64, Block/4), w
	fillGo(&again, bits)
	escaped := map[uint64]bool{}
	portable.Dense(d, &w, a.Grid, s, func(cell uint64) { escaped[cell] = true })
	portable.Fold(a, new([Reach]int32))
	var want [Block + DenseSpan]int64
	for slot := range uint64(Block) {
		cell := Cell(slot)
		p := d.cells()[uint16(bits[cell/4]>>(cell%4*16))]
		if escaped[cell] != (p == escape) {
			t.Fatalf("slot %d has pattern %#x, and escaped is %v", slot, p, escaped[cell])
		}
		for j := range uint64(DenseSpan) {
			want[slot+j] += int64(p % escape >> (4 * j) % 16)
		}
	}
	var (
		work [Steps]int64
		got  []int64
	)
	Gather([]*Arrivals{a}, &work, func() { got = append(got, work[:]...) })
	if !slices.Equal(got, want[:Block]) {
		t.Errorf("got %v…, want %v…", got[:40], want[:40])
	}
}

func TestChoose(t *testing.T) {
	for _, want := range Available() {
		t.Setenv("MGSIM_KERNEL", want.Name)
		if got, err := Choose(""); got != want {
			t.Errorf("%s: got %v, %v", want.Name, got, err)
		}
	}
	t.Setenv("MGSIM_KERNEL", "neon")
	if _, err := Choose(""); !input.IsBad(err) {
		t.Errorf("an unknown kernel: got %v", err)
	}
}
