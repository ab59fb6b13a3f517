package theory

import (
	"math"

	"mgsim/internal/model"
)

func secondOrder(model.Model) (autocovariance, variance func(float64) float64) {
	unknown := func(float64) float64 { return math.NaN() }
	return unknown, unknown
}
