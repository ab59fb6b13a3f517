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

// fewestWindows is the number of times that the coarsest scale fits in the trace.
const fewestWindows = 16

// negligible stands for 0 as a share of a variance or an energy, whose logarithm is needed.
const negligible = 1e-12

// octaves returns the number of scales 1, 2, 4, … that are measured.
func (s sums) octaves() int { return int(math.Log2(float64(len(s)-1)/fewestWindows)) + 1 }

// varianceTime returns for each octave the variance of the mean over 2^j intervals.
func (s sums) varianceTime() []float64 {
	curve := make([]float64, s.octaves())
	for j := range curve {
		m, windows := 1<<j, 0.0
		for t := 0; t+m < len(s); t += max(m/4, 1) { // closer windows would add little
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

// spectrum measures the energies and their errors.
func (s sums) spectrum() spectrum {
	octaves := s.octaves()
	w := spectrum{energy: make([]float64, octaves), errors: mat.NewSymDense(octaves, nil)}
	stretches, spreads := make([][]float64, octaves), make([]float64, octaves)
	correlation := mat.NewSymDense(octaves, nil)
	excess := 0.0 // the relative variance of an energy beyond that of Gaussian traffic
	for j := range octaves {
		stretches[j] = s.energies(1 << j)
		energy, deviation := stat.MeanStdDev(stretches[j], nil)
		// A trace with a strict period has no energy at its multiples.
		w.energy[j] = max(energy, negligible*w.energy[0])

		// Gaussian traffic has the least error. Long trains add a variance that grows as
		// m^α, even in a trace that happens to have none, so where the stretches are
		// few it is carried up from the finer scales, but not from the finest, at which
		// any skewed noise has some.
		const (
			growth = 3 // 2^α, for α near 1.6
			finest = 4 // octaves
		)
		gaussian := 2 * math.Exp2(float64(j)) / float64(len(s))
		if len(stretches[j]) < batches && j > finest {
			excess *= growth
		}
		if energy > 0 {
			excess = max(excess, deviation*deviation/energy/energy/float64(len(stretches[j]))-gaussian)
		}
		excess = min(max(excess, gaussian/4), 1) // a quarter more, as the windows of one octave are not independent
		spreads[j] = math.Sqrt(gaussian + excess)

		correlation.SetSym(j, j, 1)
		for i := range j {
			r := neighbours * correlation.At(i, j-1)
			if len(stretches[j]) == batches {
				r = shrunkCorrelation(stretches[i], stretches[j])
			}
			correlation.SetSym(i, j, r)
			w.errors.SetSym(i, j, r*spreads[i]*spreads[j])
		}
		w.errors.SetSym(j, j, spreads[j]*spreads[j]+tolerance*tolerance)
	}
	return w
}

// shrunkCorrelation returns a little less than the correlation, which keeps a matrix of
// them invertible; 0 if either list is constant.
func shrunkCorrelation(x, y []float64) float64 {
	const trust = 0.9
	r := stat.Correlation(x, y, nil)
	if math.IsNaN(r) {
		return 0
	}
	return trust * r
}
