package rng

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// The vectors are those of kat_vectors in the Random123 distribution.
func TestPhiloxKnownAnswers(t *testing.T) {
	const ones = math.MaxUint64
	for _, c := range []struct {
		counter [4]uint64
		key     [2]uint64
		want    [4]uint64
	}{
		{want: [4]uint64{0x16554d9eca36314c, 0xdb20fe9d672d0fdc, 0xd7e772cee186176b, 0x7e68b68aec7ba23b}},
		{
			[4]uint64{ones, ones, ones, ones}, [2]uint64{ones, ones},
			[4]uint64{0x87b092c3013fe90b, 0x438c3c67be8d0224, 0x9cc7d7c69cd777b6, 0xa09caebf594f0ba0},
		},
		{
			[4]uint64{0x243f6a8885a308d3, 0x13198a2e03707344, 0xa4093822299f31d0, 0x082efa98ec4e6c89},
			[2]uint64{0x452821e638d01377, 0xbe5466cf34e90c6c},
			[4]uint64{0xa528f45403e61d95, 0x38c72dbd566e9788, 0xa5a1610e72fd18b5, 0x57bd43b5e52b7fe6},
		},
	} {
		if got := philox(c.counter, c.key); got != c.want {
			t.Errorf("philox(%x, %x) = %x, want %x", c.counter, c.key, got, c.want)
		}
	}
}

// The vector is the output of the reference xoshiro256plusplus.c, as published in
// the tests of the rand_xoshiro crate.
func TestXoshiroKnownAnswers(t *testing.T) {
	s := Stream{state: [4]uint64{1, 2, 3, 4}}
	for i, want := range []uint64{
		41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205,
		9973669472204895162, 14011001112246962877, 12406186145184390807, 15849039046786891736, 10450023813501588000,
	} {
		if got := s.Uint64(); got != want {
			t.Fatalf("output %d is %d, want %d", i, got, want)
		}
	}
}

func TestStoringBeforeEveryDrawChangesNothing(t *testing.T) {
	straight, stored := New(9, Path{1}), New(9, Path{1})
	for i := range 100 {
		marshal, unmarshal := stored.MarshalJSON, stored.UnmarshalJSON
		if i%2 == 0 {
			marshal, unmarshal = stored.MarshalBinary, stored.UnmarshalBinary
		}
		data, err := marshal()
		stored = Stream{}
		if err := errors.Join(err, unmarshal(data)); err != nil || stored.Uint64() != straight.Uint64() {
			t.Fatalf("draw %d differs: %v", i, err)
		}
	}
	for _, text := range []string{"[0,0,0,0]", "[1,2,3]", "[1,2,3,4,5]", "null"} {
		if stored.UnmarshalJSON([]byte(text)) == nil || stored.UnmarshalBinary([]byte(text)) == nil {
			t.Errorf("%s is taken for a stream", text)
		}
	}
}

func TestMisusePanicsAndDoesNotHang(t *testing.T) {
	s := New(1, Path{})
	for name, misuse := range map[string]func(){
		"zero stream": func() { new(Stream).Exponential() },
		"gamma":       func() { s.Gamma(0) },
		"poisson":     func() { s.Poisson(math.NaN()) },
		"binomial":    func() { s.Binomial(-1, 0.5) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misuse()
		})
	}
}

// Each sampler's share of draws up to 9 points must be within 4.6 binomial standard
// errors of the law's: 160 comparisons, so a false alarm has odds below 0.1%.
func TestSamplers(t *testing.T) {
	type law interface {
		CDF(float64) float64
		Mean() float64
		StdDev() float64
	}
	s := New(1, Path{})
	check := func(l law, draw func() float64) {
		const n = 100_000
		var below [9]float64
		point := func(i int) float64 { return l.Mean() + float64(i-4)*0.8*l.StdDev() }
		for range n {
			x := draw()
			for i := range below {
				if x <= point(i) {
					below[i]++
				}
			}
		}
		for i, count := range below {
			if p := l.CDF(point(i)); math.Abs(count/n-p) > 4.6*math.Sqrt(p*(1-p)/n) {
				t.Errorf("%s: P(X ≤ %g) = %g, want %g", fmt.Sprintf("%T%[1]v", l), point(i), count/n, p)
			}
		}
	}
	check(distuv.UnitUniform, s.Uniform)
	check(distuv.Exponential{Rate: 1}, s.Exponential)
	check(distuv.UnitNormal, s.Normal)
	for _, shape := range []float64{1, 2.5, 1e4, 0.3} {
		check(distuv.Gamma{Alpha: shape, Beta: 1}, func() float64 { return s.Gamma(shape) })
	}
	for _, mean := range []float64{0.3, 9.9, 10, 700, 800, 604_800} {
		check(distuv.Poisson{Lambda: mean}, func() float64 { return float64(s.Poisson(mean)) })
	}
	const largest = 1e7 * 4096 // the starts of a block at the highest rate allowed
	check(distuv.Normal{Mu: largest, Sigma: math.Sqrt(largest)}, func() float64 { return float64(s.Poisson(largest)) })
	for _, b := range []distuv.Binomial{{N: 20, P: 0.3}, {N: 100, P: 0.5}, {N: 1e5, P: 0.001}} {
		check(b, func() float64 { return float64(s.Binomial(int64(b.N), b.P)) })
	}
}

// A single uniform ends the tail at 36.7. Beyond deepTail the law must go on, memoryless.
func TestExponentialTailHasNoEnd(t *testing.T) {
	const n = 100_000
	s, sum := New(1, Path{}), 0.0
	for range n {
		least := New(s.Uint64(), Path{})
		least.state[0], least.state[3] = 0, 0 // so its next output is 0
		sum += least.Exponential() - deepTail
	}
	if math.Abs(sum/n-1) > 4/math.Sqrt(n) {
		t.Errorf("the mean excess is %g, want 1", sum/n)
	}
}
