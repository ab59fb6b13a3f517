package chart

import "math"

// frame is a plot with its axes settled.
type frame struct{ x, y scale }

// spot is a point as shares of the two axes: the plot is the unit square.
type spot struct{ x, y, lo, hi float64 }

func (p Plot) frame() frame {
	var xs, ys []float64
	for _, s := range p.Series {
		if s.Clipped {
			continue
		}
		for _, point := range s.Points {
			values := []float64{point.Y}
			if s.isInterval() {
				values = []float64{point.Lo, point.Hi}
			}
			for _, value := range values {
				x, y := p.X.place(point.X), p.Y.place(value)
				if finite(x) && finite(y) {
					xs, ys = append(xs, x), append(ys, y)
				}
			}
		}
	}
	return frame{x: p.X.fit(xs), y: p.Y.fit(ys)}
}

// stretches returns the parts of a series between its gaps.
func (f frame) stretches(s Series) [][]spot {
	var stretches [][]spot
	var current []spot
	for _, p := range s.Points {
		at := spot{x: f.x.share(p.X), y: f.y.share(p.Y), lo: clamp(f.y.share(p.Lo)), hi: clamp(f.y.share(p.Hi))}
		shown := finite(at.y)
		if s.isInterval() {
			shown = finite(at.lo) && finite(at.hi)
		}
		if shown && finite(at.x) {
			current = append(current, at)
		} else if current != nil {
			stretches, current = append(stretches, current), nil
		}
	}
	if current != nil {
		stretches = append(stretches, current)
	}
	return stretches
}

// pieces returns the parts of a series that lie inside the plot.
func (f frame) pieces(s Series) [][]spot {
	var pieces [][]spot
	for _, stretch := range f.stretches(s) {
		if s.Shape == Line {
			pieces = append(pieces, clip(stretch)...)
			continue
		}
		var piece []spot
		visible := false
		for _, at := range stretch {
			if s.Shape == Band {
				at.x = clamp(at.x)
			}
			switch {
			case !inside(at.x):
			case s.isInterval():
				piece = append(piece, at)
				visible = visible || at.lo < at.hi
			case inside(at.y):
				piece = append(piece, at)
				visible = true
			}
		}
		if visible {
			pieces = append(pieces, piece)
		}
	}
	return pieces
}

// clip cuts a line to the unit square, by the method of Liang and Barsky: the segment
// a + t·(b − a) is inside for the t at which both coordinates are between 0 and 1.
func clip(line []spot) [][]spot {
	var pieces [][]spot
	joined := false // the segment before ended inside
	for i := 1; i < len(line); i++ {
		a, b := line[i-1], line[i]
		fromX, toX := within(a.x, b.x)
		fromY, toY := within(a.y, b.y)
		from, to := max(0, fromX, fromY), min(1, toX, toY)
		along := func(t float64) spot { return spot{x: a.x + t*(b.x-a.x), y: a.y + t*(b.y-a.y)} }
		if from < to {
			if !joined {
				pieces = append(pieces, []spot{along(from)})
			}
			last := len(pieces) - 1
			pieces[last] = append(pieces[last], along(to))
		}
		joined = from < to && to == 1
	}
	return pieces
}

// within returns the range of t for which a + t·(b − a) lies between 0 and 1. If there
// is none, from exceeds to.
func within(a, b float64) (from, to float64) {
	switch {
	case a != b:
		atZero, atOne := -a/(b-a), (1-a)/(b-a)
		return min(atZero, atOne), max(atZero, atOne)
	case inside(a):
		return 0, 1
	}
	return 1, 0
}

// rounding is more than the rounding error of a share, and far less than can be seen.
const rounding = 1e-9

func inside(share float64) bool { return share >= -rounding && share <= 1+rounding }

// clamp moves a share to the nearest edge of the plot. NaN stays NaN.
func clamp(share float64) float64 { return min(max(share, 0), 1) }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
