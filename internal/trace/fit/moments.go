package fit

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// sums holds the running sums of a trace less its mean, so that the work in any
// window takes one subtraction.
type sums []float64

func newSums(values []float64, mean float64) sums {
	s := make(sums, len(values)+1)
	for i, v := range values {
		s[i+1] = s[i] + (v - mean)
	}
	return s
}

// octaves returns the number of scales 1, 2, 4, … that fit 16 times in the trace.
func (s sums) octaves() int { return int(math.Log2(float64(len(s)-1)/16)) + 1 }

// varianceTime returns for each octave the variance of the mean over 2^j intervals.
func (s sums) varianceTime() []float64 {
	curve := make([]float64, s.octaves())
	for j := range curve {
		m, windows := 1<<j, 0.0
		for t := 0; t+m < len(s); t += max(m/4, 1) {
			d := s[t+m] - s[t]
			curve[j] += d * d
			windows++
		}
		curve[j] /= windows * float64(m) * float64(m)
	}
	return curve
}

// spectrum is the Haar wavelet spectrum: for each octave j, with m = 2^j, the mean
// square of the difference between the work in neighbouring windows of m
// intervals, over 2m. It is flat for independent noise, and grows as m^(2H−1).
type spectrum struct {
	energy []float64
	errors *mat.SymDense // the covariance of the energies' relative errors
}

const (
	batches    = 256   // the stretches of the trace whose scatter gives the errors
	neighbours = 0.5   // the correlation of neighbouring octaves' errors, where too few stretches show it
	tolerance  = 0.001 // a relative misfit of an energy that counts for nothing
)

// energies returns the energy at scale m in each stretch of the trace.
func (s sums) energies(m int) []float64 {
	n, stride := len(s)-1, max(m/2, 1)
	count := (n-2*m)/stride + 1
	means := make([]float64, min(batches, n/(4*m)))
	for b := range means {
		from, to := b*count/len(means), (b+1)*count/len(means)
		for t := from * stride; t < to*stride; t += stride {
			d := s[t+2*m] - 2*s[t+m] + s[t]
			means[b] += d * d
		}
		means[b] /= float64(2*m) * float64(to-from)
	}
	return means
}

func (s sums) spectrum() spectrum {
	octaves := s.octaves()
	w := spectrum{make([]float64, octaves), mat.NewSymDense(octaves, nil)}
	stretches, spreads := make([][]float64, octaves), make([]float64, octaves)
	correlation := mat.NewSymDense(octaves, nil)
	excess := 0.0
	for j := range octaves {
		stretches[j] = s.energies(1 << j)
		energy, deviation := stat.MeanStdDev(stretches[j], nil)
		// Gaussian traffic has the least error. Long trains add a variance that grows as
		// m^α, even in a trace that happens to have none, so where the stretches are
		// few it is carried up from the finer scales, but not from the finest, at which
		// any skewed noise has some.
		gaussian := 2 * float64(int(1)<<j) / float64(len(s))
		if len(stretches[j]) < batches && j > 4 {
			excess *= 3
		}
		if energy > 0 {
			excess = max(excess, deviation*deviation/energy/energy/float64(len(stretches[j]))-gaussian)
		}
		excess = min(max(excess, gaussian/4), 1) // a quarter more, as the windows of one octave are not independent
		spread := math.Sqrt(gaussian + excess)
		// A trace with a strict period has no energy at its multiples.
		w.energy[j], spreads[j] = max(energy, 1e-12*w.energy[0]), spread
		correlation.SetSym(j, j, 1)
		for i := range j {
			r := neighbours * correlation.At(i, j-1)
			if len(stretches[j]) == batches {
				const trust = 0.9 // below 1, which keeps the matrix invertible
				if r = trust * stat.Correlation(stretches[i], stretches[j], nil); math.IsNaN(r) {
					r = 0
				}
			}
			correlation.SetSym(i, j, r)
			w.errors.SetSym(i, j, r*spreads[i]*spread)
		}
		w.errors.SetSym(j, j, spread*spread+tolerance*tolerance)
	}
	return w
}
