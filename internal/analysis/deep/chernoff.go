package deep

import "math"

// tilt multiplies the intensity of each small burst by exp(theta·score).
type tilt struct {
	theta  float64
	growth float64 // the number of small bursts that this adds, on average
	chance float64 // ψ
}

// logTiny is below the logarithm of every float64.
const logTiny = -746

// chernoff returns, for each total of the large bursts below needed, the tilt with
// the least bound on the chance that the rest exceeds its mean by what is missing.
func chernoff(small []bin, variance, threshold, step float64, needed int) []tilt {
	tilts := make([]tilt, needed)
	best := cumulants(small, variance, 0)
	if best.second == 0 {
		return tilts
	}
	next := cumulants(small, variance, best.nextTheta())
	for n := needed - 1; n >= 0; n-- {
		missing := threshold - float64(n)*step
		for next.logBound(missing) < best.logBound(missing) && best.logBound(missing) > logTiny {
			best, next = next, cumulants(small, variance, next.nextTheta())
		}
		tilts[n] = tilt{best.theta, best.growth, math.Exp(best.logBound(missing))}
	}
	return tilts
}

// cumulant is the cumulant function of the centred score of the small bursts and
// the motion, with its second and third derivatives.
type cumulant struct {
	theta, value, second, third float64
	growth                      float64 // as in tilt
	highest                     float64 // score
}

func cumulants(small []bin, variance, theta float64) cumulant {
	k := cumulant{theta: theta, value: theta * theta * variance / 2, second: variance}
	for _, b := range small {
		growth := b.mass * math.Expm1(theta*b.score)
		second := (b.mass + growth) * b.score * b.score
		k.growth, k.value = k.growth+growth, k.value+growth-b.mass*theta*b.score
		k.second, k.third, k.highest = k.second+second, k.third+second*b.score, max(k.highest, b.score)
	}
	return k
}

func (k cumulant) logBound(excess float64) float64 { return k.value - k.theta*excess }

// nextTheta moves on so little that the tilted law overlaps this one, and that no
// rare bin suddenly takes over.
func (k cumulant) nextTheta() float64 {
	return k.theta + min(max(k.theta/10, 0.25/math.Sqrt(k.second)), 0.7*k.second/k.third, 2/k.highest)
}
