package engine

import "mgsim/engine/internal/kernel"

// Kernels names the implementations of the inner loops that this CPU can run,
// slowest first. All of them give the same bits.
func Kernels() []string {
	var names []string
	for _, k := range kernel.Available() {
		names = append(names, k.Name)
	}
	return names
}

// DefaultKernel returns the kernel that the environment variable MGSIM_KERNEL
// names, or else the fastest.
func DefaultKernel() (string, error) {
	k, err := kernel.Choose("")
	if err != nil {
		return "", err
	}
	return k.Name, nil
}
