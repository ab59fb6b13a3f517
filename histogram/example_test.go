package histogram_test

import (
	"fmt"
	"log"

	"mgsim/histogram"
)

// A queue holds 0 for 6 seconds, 5 for 3 seconds, and a billion for 1 second.
func Example() {
	content, err := histogram.New(histogram.Levels(0, 3))
	if err != nil {
		log.Fatal(err)
	}
	for _, stay := range []struct{ content, seconds float64 }{{0, 6}, {5, 3}, {1e9, 1}} {
		if err := content.Add(stay.content, stay.seconds); err != nil {
			log.Fatal(err)
		}
	}
	for _, x := range []float64{0, 5, 1000} {
		p, err := content.Tail(x)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("P(Q > %g) = %g\n", x, p)
	}
	// Output:
	// P(Q > 0) = 0.4
	// P(Q > 5) = 0.1
	// P(Q > 1000) = 0.1
}

func ExampleLevels() {
	fmt.Println(histogram.Levels(0, 1, 7))
	// Output: [0 1 1.3 1.6 2 2.5 3.2 4 5 6.3 7 8 10]
}
