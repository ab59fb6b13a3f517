package det

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

func lgamma(x float64) float64 {
	v, _ := math.Lgamma(x)
	return v
}

// Each function is tried at ±exp(u), with u uniform between lo and hi.
var cases = []struct {
	name      string
	got, want func(float64) float64
	lo, hi    float64
	signed    bool
	tolerance float64
}{
	{"Log", Log, math.Log, -700, 700, false, 1e-15},
	{"Log near 1", Log, math.Log, -0.5, 0.5, false, 1e-15},
	{"Exp", Exp, math.Exp, -30, 6.56, true, 1e-15},
	{"Log1p", Log1p, math.Log1p, -50, -0.01, true, 2e-15},
	{"Expm1", Expm1, math.Expm1, -50, 5, true, 2e-15},
	{"Pow", func(x float64) float64 { return Pow(x, -1.8) }, func(x float64) float64 { return math.Pow(x, -1.8) }, -20,
		20, false, 2e-14},
	{"Lgamma", Lgamma, lgamma, 1, 30, false, 1e-13},
	{"NormalTail", NormalTail, distuv.UnitNormal.Survival, -5, 1, true, 1e-12},
	{"NormalTail far out", NormalTail, func(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }, 1, 3.5, false,
		1e-12},
	{"NormalQuantile", func(e float64) float64 { return -Log(NormalTail(NormalQuantile(e))) },
		func(e float64) float64 { return e }, -5, 6.4, false, 1e-11},
	{"GammaTail", func(x float64) float64 { return GammaTail(7.5, x) },
		func(x float64) float64 { return mathext.GammaIncRegComp(7.5, x) }, -3, 5, false, 1e-12},
	{"LogPoisson", func(m float64) float64 { return LogPoisson(40, m) },
		func(m float64) float64 { return distuv.Poisson{Lambda: m}.LogProb(40) }, -3, 8, false, 1e-13},
}

// The digest is frozen: every CPU must give it, and a change to it changes the streams.
func TestAccuracyAndFrozenBits(t *testing.T) {
	r, digest := rand.New(rand.NewPCG(1, 1)), fnv.New64a()
	for _, c := range cases {
		for range 5000 {
			x := Exp(c.lo + float64((c.hi-c.lo)*r.Float64()))
			if c.signed && r.IntN(2) == 0 {
				x = -x
			}
			got, want := c.got(x), c.want(x)
			if !(math.Abs(got-want) <= c.tolerance*math.Abs(want)) {
				t.Fatalf("%s(%v) = %v, want %v", c.name, x, got, want)
			}
			digest.Write(strconv.AppendFloat(nil, got, 'x', -1, 64))
		}
	}
	if got := digest.Sum64(); got != 0x9ac0b8101fd6833a {
		t.Errorf("the digest of all values is %#x", got)
	}
}

func TestEdges(t *testing.T) {
	inf := math.Inf(1)
	for i, c := range [][2]float64{
		{Log(0), -inf}, {Log(inf), inf}, {Log(1), 0}, {Exp(0), 1}, {Exp(-inf), 0}, {Exp(710), inf},
		{Log1p(-1), -inf}, {Expm1(-inf), -1}, {Pow(0, 1.5), 0}, {NormalTail(inf), 0}, {NormalTail(-inf), 1},
		{NormalQuantile(0), -inf}, {NormalQuantile(inf), inf}, {math.Round(Log(5e-324)), -744},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}
