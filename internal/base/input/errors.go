// Package input deals with what users type and save: the error that marks bad
// input, hints for mistyped words, numbers as people write them, and text in
// any common encoding.
package input

import (
	"errors"
	"fmt"
)

type badInput struct{ error }

func (b badInput) Unwrap() error { return b.error }

// Errorf returns an error that the user can cure by changing the input. Its text
// should name the key or line, the cause and the cure.
func Errorf(format string, args ...any) error { return badInput{fmt.Errorf(format, args...)} }

// IsBad reports whether err comes from Errorf.
func IsBad(err error) bool { return errors.As(err, new(badInput)) }

// Within refuses a key's value unless it lies in [lo, hi].
func Within(key string, value, lo, hi float64) error {
	if value >= lo && value <= hi {
		return nil
	}
	return Errorf("%s = %v is out of range; use a number from %g to %g", key, value, lo, hi)
}
