package engine_test

import (
	"encoding/json"
	"fmt"
	"log"
	"math"
	"slices"

	"mgsim/engine"
	"mgsim/model"
)

// mm1 is the M/M/1 queue at load 0.5, whose work Q has P(Q > x) = 0.5·exp(−x/2).
func mm1() *engine.Engine {
	e, err := engine.New(engine.Spec{Model: model.Model{
		Continuous: true, Capacity: 1, Buffer: math.Inf(1),
		Sources: []model.Source{{Kind: model.Batches, Rate: 1, ArrivalRate: 0.5, Length: model.Exponential{Mean: 1}}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	return e
}

func Example() {
	const seed, replica, horizon = 1, 0, 4e6
	e := mm1()
	tally, err := e.Start(seed, replica).Finish(horizon)
	if err != nil {
		log.Fatal(err)
	}
	for _, x := range []float64{0, 2, 4} {
		p := tally.Content.Above(slices.Index(e.Levels(), x)) / tally.Time
		fmt.Printf("P(Q > %g) = %.2f, exactly %.2f\n", x, p, 0.5*math.Exp(-x/2))
	}
	// Output:
	// P(Q > 0) = 0.50, exactly 0.50
	// P(Q > 2) = 0.18, exactly 0.18
	// P(Q > 4) = 0.07, exactly 0.07
}

// A replica that is stored and restored counts the same as one that never stopped.
func ExampleEngine_Restore() {
	const horizon = 1e5
	e := mm1()
	replica := e.Start(1, 0)
	replica.Advance(horizon, 10)
	stored, err := json.Marshal(replica.State())
	if err != nil {
		log.Fatal(err)
	}

	var state engine.State
	if err := json.Unmarshal(stored, &state); err != nil {
		log.Fatal(err)
	}
	restored, err := e.Restore(&state)
	if err != nil {
		log.Fatal(err)
	}
	area := func(r *engine.Replica) float64 {
		tally, err := r.Finish(horizon)
		if err != nil {
			log.Fatal(err)
		}
		return tally.Area
	}
	fmt.Println(area(restored) == area(e.Start(1, 0)))
	// Output: true
}
