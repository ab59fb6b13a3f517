package kernel

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomAlias shares the cells among 1 to 128 values, some of which get none or nearly all.
func randomAlias(r *rand.Rand) (*Alias, map[uint16]int) {
	var (
		values []uint16
		cells  []int
	)
	want, left := map[uint16]int{}, AliasCells
	for n := 1 + r.IntN(AliasValues); n > 0; n-- {
		value, share := uint16(r.IntN(AliasLargest+2)-1), r.IntN(left+1)>>r.IntN(8)
		if n == 1 {
			share = left
		}
		values, cells, left = append(values, value), append(cells, share), left-share
		if share > 0 {
			want[value] += share
		}
	}
	return NewAlias(values, cells), want
}

func TestAliasGivesEachValueItsCells(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 50 {
		a, want := randomAlias(r)
		got := map[uint16]int{}
		for u := range AliasCells {
			got[a.At(uint16(u))]++
		}
		word := r.Uint64()
		four := []uint64{word}
		a.atEach(four)
		for quarter := range 4 {
			if got, want := uint16(inMemoryOrder(four[0])>>(16*quarter)), a.At(uint16(word>>(16*quarter))); got != want {
				t.Fatalf("trial %d: atEach gives %d, and At %d", trial, got, want)
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("trial %d: got %v, want %v", trial, got, want)
		}
	}
}

func TestAliasEqualsThePortableOne(t *testing.T) {
	eachVector(t, func(t *testing.T, vector *Kernel) {
		r := rand.New(rand.NewPCG(1, 2))
		for trial := range uint64(1000) {
			a, _ := randomAlias(r)
			n := Lanes * (1 + r.IntN(AliasDraws/Lanes))
			run := func(k *Kernel) ([]uint16, Bundle) {
				w, dst := NewBundle(trial, 0, 0, 0), make([]uint16, n+2*Lanes) // with room for a stray write
				k.Alias(&w, a, dst[Lanes:][:n])
				return dst, w
			}
			got, gotBundle := run(vector)
			want, wantBundle := run(&portable)
			if !slices.Equal(got, want) || gotBundle != wantBundle {
				t.Fatalf("trial %d differs", trial)
			}
		}
	})
}
