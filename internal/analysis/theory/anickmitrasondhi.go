package theory

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mgsim/model"
)

// anickMitraSondhi is the spectral solution of a fluid queue whose sources have
// exponential periods.
func anickMitraSondhi(m model.Model) ([]Formula, string) {
	if why := cmp.Or(fluidBursts(m),
		every(m, "exponential lengths and On periods", func(s model.Source) bool { return isExponential(s.Length) }),
		unless(m.Finite() || underloaded(m) == "", "needs a load below 1, or a finite buffer"),
		unless(math.Abs(m.Load()-1) > 1e-6, "needs a load that differs from 1"), canQueue(m)); why != "" {
		return nil, why
	}
	return deepening(func(rare rarity) ([]Formula, string) { return solveFluid(m, rare) })
}

func solveFluid(m model.Model, rare rarity) ([]Formula, string) {
	states, cut := fluidStates(m, rare)
	if states == nil {
		return nil, tooLarge
	}
	if !slices.ContainsFunc(states, func(s fluidState) bool { return s.drift > 0 }) ||
		!slices.ContainsFunc(states, func(s fluidState) bool { return s.drift < 0 }) {
		return nil, "needs rates both above and below the capacity that are not vanishingly rare"
	}
	modes, lost, ok := fluidModes(m, states)
	if !ok {
		return nil, "the spectral solution is ill-conditioned"
	}
	const source = "Anick, Mitra and Sondhi, as cited by Boxma"
	// Without a top, the slowest mode is factored out, so that deep levels keep their digits.
	slowest, mean := 0.0, 0.0
	if !m.Finite() {
		slowest = slices.MaxFunc(modes, func(a, b mode) int { return cmp.Compare(a.z, b.z) }).z
	}
	for _, k := range modes {
		if k.z == 0 {
			mean += k.weight * m.Buffer
		} else {
			mean -= k.weight * math.Expm1(-math.Abs(k.z)*m.Buffer) / math.Abs(k.z)
		}
	}
	const noise = 1e-10 // rounding leaves smaller sums fewer than 4 digits
	tail := curve(Exact, Tail, source, 0, func(x float64) float64 {
		if x >= m.Buffer {
			return math.Inf(-1)
		}
		sum := 0.0
		for _, k := range modes {
			sum += k.weight * math.Exp(k.exponent(x, m.Buffer)-slowest*x)
		}
		logP := math.Log(sum) + slowest*x
		if sum < noise || cut && logP < math.Log(rare.floor()) {
			return math.NaN()
		}
		return min(logP, 0)
	})
	if cut {
		tail.Notes = []string{cutNote}
	}
	formulas := []Formula{tail}
	if !math.IsNaN(tail.Log10P(0)) {
		formulas = append(formulas, number(Exact, Mean, source, mean))
	}
	if loss := lost / m.MeanRate(); loss > noise {
		formulas = append(formulas, number(Exact, Loss, source, loss))
	}
	return formulas, ""
}

// fluidState is a number of active sources for each class.
type fluidState struct {
	active []int
	share  float64 // stationary probability
	drift  float64 // offered rate less the capacity
}

// wakeRate returns the rate at which a class with so many active gains one.
func wakeRate(s model.Source, active int) float64 {
	if s.Kind == model.OnOff {
		return float64(s.Count-active) / model.Mean(s.Off)
	}
	return s.ArrivalRate
}

// fluidStates lists the states that are not rare, or returns nil if they are too
// many. The chain is reversible, so those that remain keep their proportions.
func fluidStates(m model.Model, rare rarity) (states []fluidState, cut bool) {
	states = []fluidState{{share: 1, drift: -m.Capacity}}
	for _, s := range m.Sources {
		if s.MeanActive() > 1e4 {
			return nil, true
		}
		logShares := []float64{0}
		for k := 0; wakeRate(s, k) > 0 && float64(k) < 2*s.MeanActive()+100; k++ {
			logShares = append(logShares, logShares[k]+math.Log(wakeRate(s, k)*model.Mean(s.Length)/float64(k+1)))
		}
		total := floats.LogSumExp(logShares)
		var grown []fluidState
		for _, state := range states {
			for k, logShare := range logShares {
				share := state.share * math.Exp(logShare-total)
				if share < float64(rare) {
					cut = true
					continue
				}
				if len(grown) == mostPhases {
					return nil, true
				}
				grown = append(grown, fluidState{append(slices.Clone(state.active), k), share, state.drift + float64(k)*s.Rate})
			}
		}
		states = grown
	}
	for i := range states {
		if math.Abs(states[i].drift) < 1e-10*m.Capacity {
			states[i].drift = 0
		}
	}
	// Those without drift go last.
	slices.SortStableFunc(states, func(a, b fluidState) int { return cmp.Compare(math.Abs(b.drift), math.Abs(a.drift)) })
	return states, cut
}

// symmetricGenerator returns minus the generator, scaled by the roots of the shares.
func symmetricGenerator(m model.Model, states []fluidState) *mat.Dense {
	g := mat.NewDense(len(states), len(states), nil)
	for i, from := range states {
		for class, s := range m.Sources {
			more := slices.Clone(from.active)
			more[class]++
			if j := slices.IndexFunc(states, func(to fluidState) bool { return slices.Equal(to.active, more) }); j >= 0 {
				up, down := wakeRate(s, from.active[class]), float64(more[class])/model.Mean(s.Length)
				g.Set(i, j, -math.Sqrt(up*down))
				g.Set(j, i, -math.Sqrt(up*down))
				g.Set(i, i, g.At(i, i)+up)
				g.Set(j, j, g.At(j, j)+down)
			}
		}
	}
	return g
}

// mode is a term weight·e^(z·x) of P(Q > x). One that grows counts from the top.
type mode struct{ z, weight float64 }

func (k mode) exponent(x, buffer float64) float64 {
	if k.z > 0 {
		x -= buffer
	}
	return k.z * x
}

func eigen(a mat.Matrix) (values []float64, vectors *mat.Dense, ok bool) {
	n, _ := a.Dims()
	var e mat.EigenSym
	if !e.Factorize(mat.NewSymDense(n, mat.DenseCopyOf(a).RawMatrix().Data), true) {
		return nil, nil, false
	}
	vectors = new(mat.Dense)
	e.VectorsTo(vectors)
	return e.Values(nil), vectors, true
}

// fluidModes solves D·y′ = −G·y for y_i(x) = P(Q > x, state i)/√share_i, with the
// drifts D and the symmetric generator G. For G = L·Lᵀ the exponents are the
// eigenvalues of the symmetric −Lᵀ·D⁻¹·L. It also returns the rate of loss.
func fluidModes(m model.Model, states []fluidState) (modes []mode, lost float64, ok bool) {
	all := len(states)
	n := all - len(slices.DeleteFunc(slices.Clone(states), func(s fluidState) bool { return s.drift != 0 }))
	roots := mat.NewVecDense(all, nil)
	for i, s := range states {
		roots.SetVec(i, math.Sqrt(s.share))
	}
	full := symmetricGenerator(m, states)
	g, output := mat.DenseCopyOf(full.Slice(0, n, 0, n)), mat.VecDenseCopyOf(roots.SliceVec(0, n))
	if n < all { // states without drift follow the others
		var follow, change mat.Dense
		if follow.Solve(full.Slice(n, all, n, all), full.Slice(n, all, 0, n)) != nil {
			return nil, 0, false
		}
		change.Mul(full.Slice(0, n, n, all), &follow)
		g.Sub(g, &change)
		var extra mat.VecDense
		extra.MulVec(follow.T(), roots.SliceVec(n, all))
		output.SubVec(output, &extra)
	}
	values, vectors, ok := eigen(g)
	if !ok {
		return nil, 0, false
	}
	var l, scaled, inner, shapes mat.Dense
	l.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(max(values[j+1], 0)) }, vectors.Slice(0, n, 1, n))
	scaled.Apply(func(i, _ int, v float64) float64 { return -v / states[i].drift }, &l)
	inner.Mul(l.T(), &scaled)
	if values, vectors, ok = eigen(&inner); !ok {
		return nil, 0, false
	}
	shapes.Mul(&scaled, vectors)
	var columns [][]float64
	for k, z := range values {
		if z < 0 || m.Finite() {
			column := mat.Col(nil, k, &shapes)
			floats.Scale(1/floats.Norm(column, 2), column)
			modes, columns = append(modes, mode{z: z}), append(columns, column)
		}
	}
	if m.Finite() {
		modes, columns = append(modes, mode{}), append(columns, roots.RawVector().Data[:n])
	}
	return fitBoundaries(m, states[:n], modes, columns, output.RawVector().Data)
}

// fitBoundaries weighs the modes so that a filling queue is never empty, and a
// draining one never full.
func fitBoundaries(m model.Model, states []fluidState, modes []mode, columns [][]float64, output []float64) ([]mode, float64, bool) {
	var rows, targets []float64
	for i, s := range states {
		x, target := 0.0, math.Sqrt(s.share)
		if s.drift < 0 {
			x, target = m.Buffer, 0
		}
		if math.IsInf(x, 1) {
			continue
		}
		targets = append(targets, target)
		for k, column := range columns {
			rows = append(rows, column[i]*math.Exp(modes[k].exponent(x, m.Buffer)))
		}
	}
	size := len(modes)
	var amounts mat.VecDense
	if size != len(targets) || amounts.SolveVec(mat.NewDense(size, size, rows), mat.NewVecDense(size, targets)) != nil {
		return nil, 0, false
	}
	lost := 0.0
	for k, column := range columns {
		modes[k].weight = amounts.AtVec(k) * floats.Dot(column, output)
		for i, s := range states {
			lost += max(s.drift, 0) * math.Sqrt(s.share) * amounts.AtVec(k) * column[i] * math.Exp(modes[k].exponent(m.Buffer, m.Buffer))
		}
	}
	return modes, lost, true
}
