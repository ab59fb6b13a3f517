package fit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// lagged is the autocorrelation at one lag.
type lagged struct{ lag, rho float64 }

// autocorrelation returns ρ at every lag to 8 and then at four lags an octave, up
// to a sixteenth of the trace or to the first that is lost in the noise. Beyond
// lag 8 it is that of sums over a third of the lag, which averages the noise of
// neighbouring lags and keeps the work linear in the trace's length.
//
// It is that of trains at the given pace, without the noise of their packets. No lag and no
// sum is shorter than the spacing of those.
func (s sums) autocorrelation(pace float64, spacing int) []lagged {
	n := len(s) - 1
	covariance := func(lag, window int) (mean, deviation float64) {
		count, squares := 0.0, 0.0
		for t := 0; t+lag+window <= n; t += window {
			first := s[t+window] - s[t]
			mean += first * (s[t+lag+window] - s[t+lag])
			squares += first * first
			count++
		}
		norm := count * float64(window) * float64(window)
		return mean / norm, squares / norm / math.Sqrt(count)
	}
	variance, _ := covariance(0, 1)
	points := []lagged{{lag: 0, rho: 1}}
	for lag := spacing; lag <= n/fewestWindows; lag += max(lag/5, 1) {
		c, deviation := covariance(lag, max(lag/3-1, spacing))
		if c < deviation {
			return append(points, lagged{lag: float64(lag), rho: 0})
		}
		const leastFall = 1e-9 // of ρ in a lag, since the law is divided by 1 − ρ(1)
		points = append(points, lagged{lag: float64(lag), rho: min(c/variance/pace, 1-leastFall*float64(lag))})
	}
	return append(points, lagged{lag: 2 * points[len(points)-1].lag, rho: 0})
}

// convex returns the corners of a falling, convex curve near the points, the last
// of which is 0: the slopes between them, pooled wherever they do not rise.
func convex(points []lagged) []lagged {
	slope := func(a, b lagged) float64 { return (b.rho - a.rho) / (b.lag - a.lag) }
	var corners []lagged
	for _, p := range points {
		for n := len(corners); n >= 2 && slope(corners[n-2], corners[n-1]) >= slope(corners[n-1], p); n-- {
			corners = corners[:n-1]
		}
		corners = append(corners, p)
	}
	return corners
}

// fromAutocorrelation is the law of Fiems and De Turck's section II,
// P(L = k) = (ρ(k−1) − 2ρ(k) + ρ(k+1))/(1 − ρ(1)). That needs a convex ρ, and has
// weight only at its corners.
func fromAutocorrelation(points []lagged, octaves int) lengths {
	corners := convex(points)
	fall := func(i int) float64 { // from corner i to the next, per lag
		if i == len(corners)-1 {
			return 0
		}
		return (corners[i].rho - corners[i+1].rho) / (corners[i+1].lag - corners[i].lag)
	}
	var values, weights []string
	shape := make([]float64, octaves)
	for i := 1; i < len(corners); i++ {
		length, bend := corners[i].lag, fall(i-1)-fall(i)
		values = append(values, strconv.Itoa(int(length)))
		weights = append(weights, fmt.Sprintf("%.6g", bend/fall(0)))
		for j := range shape {
			// The sum, over its possible starts, of the square of a train's overlap with m slots.
			m := math.Exp2(float64(j))
			short, long := min(m, length), max(m, length)
			shape[j] += bend * (short*short*long - (short*short*short-short)/3) / (m * m)
		}
	}
	law := fmt.Sprintf(`{ law = "table", values = [%s], weights = [%s] }`,
		strings.Join(values, ", "), strings.Join(weights, ", "))
	return lengths{law: law, shape: shape}
}
