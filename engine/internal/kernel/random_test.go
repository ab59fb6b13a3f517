package kernel

import (
	"math"
	"testing"

	"mgsim/internal/base/det"
	"mgsim/rng"
)

func TestBundleIsEightStreams(t *testing.T) {
	bundle, words := NewBundle(9, 1, 2, 3), make([]uint64, 10*BundleSize)
	fillGo(&bundle, words[:2*BundleSize])
	fillGo(&bundle, words[2*BundleSize:])
	for first := range BundleSize {
		s := rng.New(9, rng.Path{1, 2, 3, uint64(first)})
		for i := first; i < len(words); i += BundleSize {
			if want := s.Uint64(); words[i] != want {
				t.Fatalf("word %d is %x, want %x", i, words[i], want)
			}
		}
	}
}

// One draw in 2^20 passes DeepTail.
func TestDeepenEqualsTheExponentialOfAStream(t *testing.T) {
	ours, theirs := rng.New(1, rng.Path{}), rng.New(1, rng.Path{})
	for deep := 0; deep < 2; {
		got, want := Deepen(&ours, -det.LogBounded(Unit(ours.Uint64()))), theirs.Exponential()
		if got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
		deep += One(got > DeepTail)
	}
	if Unit(0) <= 0 || Unit(math.MaxUint64) >= 1 {
		t.Errorf("Unit spans %v to %v", Unit(0), Unit(math.MaxUint64))
	}
}
