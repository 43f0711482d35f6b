//go:build !unix

package output

import (
	"io/fs"
	"os"
)

func openInPlace(path string) (*os.File, error) { return os.OpenFile(path, os.O_WRONLY, 0) }

func keepOwner(*os.File, fs.FileInfo) {}
