package deep

import "math"

// powerTable computes p^−s for 0 < p ≤ 1 to 13 digits, several times as fast as a logarithm and an
// exponential. With p = 2^e·m·(1 + r), where m has few bits and r is small, it looks up the first two
// factors and sums the binomial series of the third.
type powerTable struct {
	ofExponent [exponentBias + 1]float64 // by the exponent field of p
	ofMantissa [1 << leadingBits]struct{ power, inverse float64 }
	series     [5]float64 // the coefficients of r, r², …
}

const (
	exponentBias = 1023
	mantissaBits = 52
	leadingBits  = 8
	// steepestPower is the largest s for which the series has its digits.
	steepestPower = 2
)

func newPowerTable(s float64) *powerTable {
	t := &powerTable{}
	for e := range t.ofExponent {
		t.ofExponent[e] = math.Exp2(-s * float64(e-exponentBias))
	}
	for i := range t.ofMantissa {
		m := 1 + float64(i)/(1<<leadingBits)
		t.ofMantissa[i].power, t.ofMantissa[i].inverse = math.Pow(m, -s), 1/m
	}
	coefficient := 1.0
	for k := range t.series {
		coefficient *= -(s + float64(k)) / float64(k+1)
		t.series[k] = coefficient
	}
	return t
}

func (t *powerTable) at(p float64) float64 {
	bits := math.Float64bits(p)
	leading := &t.ofMantissa[bits>>(mantissaBits-leadingBits)%(1<<leadingBits)]
	r := math.Float64frombits(bits%(1<<mantissaBits)|exponentBias<<mantissaBits)*leading.inverse - 1
	c := &t.series
	series := 1 + r*(c[0]+r*c[1]) + r*r*r*(c[2]+r*(c[3]+r*c[4]))
	return t.ofExponent[min(bits>>mantissaBits, exponentBias)] * leading.power * series
}
