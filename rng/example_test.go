package rng_test

import (
	"encoding/json"
	"fmt"
	"log"
	"math"

	"mgsim/rng"
)

// Each replica has a stream of its own, which gives the same numbers on every machine.
func Example() {
	const seed, alpha = 1, 1.5
	for replica := range uint64(2) {
		stream := rng.New(seed, rng.Path{replica})
		trains := stream.Poisson(20)
		length := math.Exp(stream.Exponential() / alpha) // Pareto: P(L > t) = t^−α
		fmt.Printf("replica %d: %d trains, the first of length %.3f\n", replica, trains, length)
	}
	// Output:
	// replica 0: 20 trains, the first of length 1.854
	// replica 1: 16 trains, the first of length 1.177
}

// A stored stream goes on where it was.
func ExampleStream_MarshalJSON() {
	stream := rng.New(1, rng.Path{})
	data, err := json.Marshal(stream)
	if err != nil {
		log.Fatal(err)
	}
	var restored rng.Stream
	if err := json.Unmarshal(data, &restored); err != nil {
		log.Fatal(err)
	}
	fmt.Println(restored.Normal() == stream.Normal())
	// Output: true
}
