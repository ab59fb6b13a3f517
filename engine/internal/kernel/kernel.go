// Package kernel holds the inner loops of the simulator, in portable Go and in
// AVX2 and AVX-512 assembly. The portable code defines the result; the assembly
// gives the same bits.
package kernel

import (
	"os"
	"strings"

	"mgsim/internal/base/input"
)

//go:generate go run -C gen . -part numbers -out ../numbers_gen_amd64.s
//go:generate go run -C gen . -part slots -out ../slots_gen_amd64.s
//go:generate go run -C gen . -part fluid -out ../fluid_gen_amd64.s

// Kernel is one implementation of the loops. The slices passed to the methods of this file
// have a length that is a positive multiple of BundleSize.
type Kernel struct {
	Name  string
	Lanes *LaneOps // nil if the queue is run slot by slot

	// Each of these equals the function of the same name with "Go" added.
	fill       func(b *Bundle, dst []uint64)
	hazards    func(bits []uint64, dst []float64) (largest float64)
	logs       func(x []float64)
	exps       func(x []float64, inner, outer float64)
	wholes     func(x []float64, dst []int64, factor, up, least float64) (fit bool)
	dense      denseFunc
	fold       func(g *[gridCells]int16)
	alias      func(w *Bundle, a *Alias, dst []uint16)
	alternate  func(g *Grid, on, off []uint16, start, stride uint64) (int, uint64)
	packetize  func(w *PacketWalk, g *Grid, totals []int64)
	placeShort func(g *Grid, lengths *ShortLengths, words []uint64)
	placeLong  func(g *Grid, lengths *LongLengths, words []uint64, s *LongScratch) int

	fluidOps
}

// Available lists the kernels that this CPU can run, slowest first.
func Available() []*Kernel { return append([]*Kernel{&portable}, vectorKernels()...) }

// Choose returns the kernel of that name. For "" it is the one that MGSIM_KERNEL
// names, or else the fastest.
func Choose(name string) (*Kernel, error) {
	all, origin := Available(), "kernel "
	if name == "" {
		name, origin = strings.ToLower(strings.TrimSpace(os.Getenv("MGSIM_KERNEL"))), "MGSIM_KERNEL="
	}
	if name == "" {
		return all[len(all)-1], nil
	}
	var names []string
	for _, k := range all {
		if k.Name == name {
			return k, nil
		}
		names = append(names, k.Name)
	}
	return nil, input.Errorf("%s%s: this CPU has no such kernel; unset it, or use one of %s",
		origin, name, strings.Join(names, ", "))
}

// Fill sets dst[8n+i] to the n-th next output of stream i.
func (k *Kernel) Fill(b *Bundle, dst []uint64) { k.fill(b, dst) }

// Hazards sets dst[i] to −ln Unit(bits[i]), and returns the largest.
func (k *Kernel) Hazards(bits []uint64, dst []float64) float64 {
	return k.hazards(bits[:len(dst)], dst)
}

// Logs replaces each x, which must be positive and normal, by ln x.
func (k *Kernel) Logs(x []float64) { k.logs(x) }

// Exps replaces each x by outer·exp(inner·x), with the exponent held within ±det.ExpLimit.
func (k *Kernel) Exps(x []float64, inner, outer float64) { k.exps(x, inner, outer) }

// Longest stands for every larger whole number that is drawn. No run lasts that many slots.
const Longest = 1 << 60

// Wholes sets dst[i] to ⌊factor·x[i]⌋ + up, held between least and Longest.
func (k *Kernel) Wholes(x []float64, dst []int64, factor, up, least float64) {
	if !k.wholes(x[:len(dst)], dst, factor, up, least) { // the assembly gives up from 2^52
		wholesGo(x, dst, factor, up, least)
	}
}
