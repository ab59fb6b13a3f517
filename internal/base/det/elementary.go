// Package det holds mathematical functions that give the same bits on every
// CPU. Those of package math do not: they differ between amd64 with FMA, amd64
// without, and arm64. Whatever decides a sample path must use these.
//
// They use only IEEE addition, multiplication, division and square root. Every
// product that feeds a sum is wrapped in float64(), which forbids the compiler
// to fuse the two.
package det

import "math"

// Constants of Log and Exp. The vector code in kernel/gen repeats those that it needs.
const (
	ln2Hi    = 0x1.62e42feep-1 // ln 2 to 32 bits, so that k·ln2Hi is exact
	ln2Lo    = math.Ln2 - ln2Hi
	halfRoot = 0x3fe6a09e667f3bcd // bits of √½
	rounder  = 0x1.8p52           // adding it rounds to a whole number
	ExpLimit = 700                // ExpBounded takes arguments within ±ExpLimit
)

// Log returns the natural logarithm of x.
func Log(x float64) float64 {
	switch {
	case x >= 0x1p-1022 && x <= math.MaxFloat64:
		return LogBounded(x)
	case x == 0:
		return math.Inf(-1)
	case x > 0 && x < 1:
		return LogBounded(x*0x1p64) - 64*math.Ln2
	case x > 0:
		return x
	}
	return math.NaN()
}

// LogBounded is Log for a positive, finite x that is not subnormal. It writes
// x = 2^k·m with m in [√½, √2) and sums ln m = 2·atanh((m−1)/(m+1)).
func LogBounded(x float64) float64 {
	bits := math.Float64bits(x) + (1023<<52 - halfRoot)
	k := float64(int64(bits>>52) - 1023)
	m := math.Float64frombits(bits&(1<<52-1) + halfRoot)
	s := (m - 1) / (m + 1)
	z := s * s
	w := z * z
	even := float64(w*(2.0/17)) + 2.0/13
	odd := float64(w*(2.0/19)) + 2.0/15
	even, odd = float64(even*w)+2.0/9, float64(odd*w)+2.0/11
	even, odd = float64(even*w)+2.0/5, float64(odd*w)+2.0/7
	even, odd = float64(even*w)+2.0/1, float64(odd*w)+2.0/3
	return float64(k*math.Ln2) + float64(s*(even+float64(odd*z)))
}

// Exp returns e^x.
func Exp(x float64) float64 {
	switch {
	case x >= -ExpLimit && x <= ExpLimit:
		return ExpBounded(x)
	case math.IsNaN(x):
		return x
	}
	root := ExpBounded(max(-ExpLimit, min(x/2, ExpLimit)))
	return float64(root * root)
}

// ExpBounded is Exp for |x| ≤ ExpLimit. It writes x = k·ln 2 + r with
// |r| ≤ ½ ln 2 and sums the Taylor series of e^r.
func ExpBounded(x float64) float64 {
	t := float64(x*math.Log2E) + rounder
	k := t - rounder
	r := x - float64(k*ln2Hi) - float64(k*ln2Lo)
	z := r * r
	even := float64(z*(1.0/479001600)) + 1.0/3628800
	odd := float64(z*(1.0/6227020800)) + 1.0/39916800
	even, odd = float64(even*z)+1.0/40320, float64(odd*z)+1.0/362880
	even, odd = float64(even*z)+1.0/720, float64(odd*z)+1.0/5040
	even, odd = float64(even*z)+1.0/24, float64(odd*z)+1.0/120
	even, odd = float64(even*z)+1.0/2, float64(odd*z)+1.0/6
	even, odd = float64(even*z)+1, float64(odd*z)+1
	return math.Float64frombits(math.Float64bits(even+float64(odd*r)) + math.Float64bits(t)<<52)
}

// Log1p returns ln(1 + x), accurately for small x too.
func Log1p(x float64) float64 {
	u := 1 + x
	if u == 1 || math.IsInf(x, 1) {
		return x
	}
	return float64(Log(u) * (x / (u - 1))) // the quotient undoes the rounding of u
}

// Expm1 returns e^x − 1, accurately for small x too.
func Expm1(x float64) float64 {
	u := Exp(x)
	switch {
	case u == 1:
		return x
	case math.Abs(x) > 1:
		return u - 1
	}
	return float64((u - 1) * (x / Log(u)))
}

// Pow returns x^y for x ≥ 0, with a relative error of about |y·ln x|·2^-52.
func Pow(x, y float64) float64 {
	switch {
	case y == 0 || x == 1:
		return 1
	case y == 1:
		return x
	case y == 2:
		return float64(x * x)
	}
	return Exp(float64(y * Log(x)))
}
