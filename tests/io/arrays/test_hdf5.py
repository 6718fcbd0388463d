"""Files of version 7.3, built with h5py in the layout that MATLAB uses."""

import itertools

import h5py
import numpy as np
import pytest
from scipy import sparse

from rmeptk import RMEP, InputError, RMEPWarning, TooLargeError, load
from tests.io.samples import write
from tests.problems import A, B, C

pytestmark = pytest.mark.extras

NUMBERS = itertools.count()


def put(group, name, value):
    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, each in value.items():
            put(node, field, each)
    elif isinstance(value, tuple):
        store = group.file.require_group("#refs#")
        members = [[put(store, str(next(NUMBERS)), each).ref] for each in value]
        node, kind = group.create_dataset(name, data=members, dtype=h5py.ref_dtype), "cell"
    elif isinstance(value, str):
        node, kind = group.create_dataset(name, data=np.c_[[*value.encode()]].astype("u2")), "char"
    elif sparse.issparse(value):
        node, kind = group.create_group(name), "double"
        node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
        node["jc"] = value.indptr.astype("u8")
        if value.nnz:
            node["ir"], node["data"] = value.indices.astype("u8"), stored(value.data)
    else:
        data = stored(np.asarray(value).T)
        node, kind = group.create_dataset(name, data=data, compression="gzip"), "double"
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def stored(array):
    if np.iscomplexobj(array):
        return np.rec.fromarrays([array.real, array.imag], names="real,imag")
    return array.astype(float)


@pytest.fixture
def mat(tmp_path):
    def build(change=lambda file: None, **variables):
        path = tmp_path / "p.mat"
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, value in variables.items():
                put(file, name, value)
            change(file)
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
        return path

    return build


def test_cells_structs_texts_and_sparse_and_complex_matrices(mat):
    terms = {(0, 0): 1j * np.array(A) + B, (2, 0): 2j * np.array(B), (0, 1): np.zeros((3, 2))}
    first, *others = terms.values()
    cells = (first, *map(sparse.csc_array, others))
    path = mat(mep={"mat": cells, "supp": list(terms), "basis": "monomial"}, other=((A,),))
    with pytest.warns(RMEPWarning, match="left out: other$"):
        assert load(path) == RMEP(terms)


def test_a_3d_array(mat):
    assert load(mat(A=np.dstack([A, B, C]))) == RMEP.linear(A, B, C)


def test_a_declared_size_is_checked_first(mat):
    def declare(file):
        file.create_dataset("A", (10**6, 10**6), "f8", chunks=(9, 9))
        file["A"].attrs["MATLAB_class"] = np.bytes_("double")

    with pytest.raises(TooLargeError, match="1,000,000,000,000 entries"):
        load(mat(declare))


def test_a_link_to_another_file_is_not_followed(mat, tmp_path):
    def link(file):
        file["C"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "C")

    with pytest.raises(InputError, match="'C' is a link"):
        load(mat(link, A=A, B=B))


def test_a_truncated_file(mat, tmp_path):
    with pytest.raises(InputError, match="truncated"):
        load(write(tmp_path, "cut.mat", mat(A=A, B=B, C=C).read_bytes()[:900]))


def test_the_missing_extra_is_named(mat, monkeypatch):
    monkeypatch.setattr("rmeptk.base.files.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"v7\.3.*pip install h5py"):
        load(mat(A=A, B=B, C=C))
