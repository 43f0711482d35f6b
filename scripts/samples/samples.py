"""See make.sh."""
import json
import pickle

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

H = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
G = np.hstack([np.eye(4, dtype=int), H[:, :4].T])
columns = np.arange(1, 49)
wide = ((np.arange(1, 5)[:, None] ** 2 * columns + columns ** 2) % 7 < 3).astype(int)
llr = (np.arange(1, 22) * 37 % 41 / 4 - 5).reshape(3, 7)


def put(name: str, *lines: object) -> None:
    """Save what print() would show."""
    with open(name, "w") as file:
        print(*lines, sep="\n", file=file)


for name, x in ("H", H), ("wide", wide), ("llr", llr):
    put(f"{name}-numpy-print.txt", x.astype(float))
    put(f"{name}-numpy-repr.txt", repr(x.astype(np.float32)))
    put(f"{name}-numpy-rows.txt", *x.astype(float))
    put(f"{name}-list.txt", x.tolist())
    put(f"{name}-indented.json", json.dumps(x.tolist(), indent=1))
    pd.DataFrame(x).to_csv(f"{name}-pandas.csv")
    pd.DataFrame(x).to_csv(f"{name}-pandas-no-index.csv", index=False)
    pd.DataFrame(x).to_csv(f"{name}-pandas-no-header.csv", header=False)
    pd.DataFrame(x).to_csv(f"{name}-pandas-german.csv", sep=";", decimal=",")
    put(f"{name}-pandas-print.txt", pd.DataFrame(x).to_string())
put("H-numpy-bool.txt", H > 0)
put("H-numpy-matrix.txt", repr(np.matrix(H)))
put("H-tuples.txt", *map(tuple, H.tolist()))
put("llr-numpy-flat.txt", llr.ravel())
put("llr-numpy-batches.txt", llr.reshape(3, 1, 7))
put("llr-pandas-series-print.txt", pd.Series(llr.ravel()))
put("refused-left-numpy-print.txt", np.ones((40, 40)))
put("refused-left-pandas-print.txt", pd.DataFrame(np.ones((4, 48), int)))
put("refused-sparse-scipy-print.txt", scipy.sparse.csr_matrix(H))
put("refused-pick-numpy-two.txt", G, H)
pd.Series(llr.ravel()).to_csv("llr-pandas-series-no-index.csv", index=False)
pd.DataFrame(llr, index=["a", "b", "c"]).add_prefix("bit").to_csv("llr-pandas-labels.csv")
pd.DataFrame(llr, index=[7, 2, 40]).to_csv("llr-pandas-shuffled.tsv", sep="\t")
np.savetxt("llr-numpy-savetxt.txt.gz", llr, header="LLRs")
np.save("H-numpy-fortran.npy", np.asfortranarray(H > 0))
np.save("llr-numpy-fortran-3d.npy", np.asfortranarray(llr.reshape(1, 3, 7)))
np.save("refused-object-numpy.npy", np.array([{}], dtype=object))
np.savez("G-numpy.npz", G=G, snr=2.5, note="text")
np.savez_compressed("llr-numpy.npz", llr=llr.T, bits=llr < 0)
for form in "csc", "coo":
    scipy.sparse.save_npz(f"H-scipy-{form}.npz", scipy.sparse.coo_matrix(H).asformat(form))
scipy.io.mmwrite("H-scipy-dense.mtx", H)
scipy.io.savemat("llr-scipy-vector.mat", {"x": llr.ravel()}, do_compression=True)
with open("refused-pickle-python.pkl", "wb") as file:
    pickle.dump(H.tolist(), file)
