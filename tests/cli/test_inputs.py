"""The files that people bring. Where a message gives advice, the test follows it."""

import gzip
import re
import shutil
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.sparse as sp
from driver import read_x

CASES = Path(__file__).parent / "cases"
NAMES = [f"s{k:02}" for k in range(1, 19)]
NUMBERS = [str(k) for k in range(1, 19)]


def read(symnmf, file, options="", processes=1):
    """M as the solver would see it, its rows' names, and the warnings."""
    run = symnmf("convert", Path(file), "read.h5", options, "--quiet", processes=processes)
    with h5py.File("read.h5") as saved:
        ids = list(saved["ids"].asstr()[...]) if "ids" in saved else None
        return read_x(saved["M"]), ids, run.err


def written(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def edges_of(M, ids):
    return {(ids[i], ids[j]): M[i, j] for i, j in zip(*np.nonzero(np.triu(M)))}


def advice(message, option):
    return re.search(rf"--{option}( [^\s;]*[^\s;,.])?", message)[0]


def accuracy(symnmf, file, options="", command="solve", truth="truth18.csv", processes=1):
    words = command, CASES / file, "-r 3 --truth", CASES / truth, options
    return symnmf.json(*words, processes=processes)["accuracy"]


@pytest.fixture
def graph():
    ends = np.loadtxt(CASES / "g_nobanner.mtx", skiprows=1, dtype=int)[:, :2] - 1
    M = sp.coo_matrix((np.ones(37), ends.T), shape=(18, 18)).toarray()
    return M + M.T


@pytest.mark.parametrize(
    ("file", "options", "names", "processes"),
    [
        ("pajek_edge_count.net", "", NAMES, 1),
        ("g.gml", "", NAMES, 2),
        ("g.graphml", "", NAMES, 3),
        ("g.graph", "", NUMBERS, 1),
        ("g_nobanner.mtx", "--format edges", NUMBERS, 1),
        ("sociopatterns.txt", "--columns 2,3", NUMBERS, 2),
        ("temporal_date.tsv", "", NAMES, 1),
    ],
)
def test_one_graph_in_every_format(symnmf, graph, file, options, names, processes):
    M, ids, _ = read(symnmf, CASES / file, options, processes)
    order = [ids.index(name) for name in names]
    np.testing.assert_array_equal(M[np.ix_(order, order)], graph)


GRAPHML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<g:graphml xmlns:g="urn:x"><g:key id="d0" for="node" attr.name="name"/>
<g:key id="d1" for="edge" attr.name="weight"><g:default>0.5</g:default></g:key><g:graph>
<g:node id="n0"><g:data key="d0">Zoé A</g:data></g:node>
<g:node id="n1"><g:data key="d0">b&amp;b</g:data></g:node>
<g:node id="n2"><g:data key="d0">c</g:data></g:node>
<g:edge source="n0" target="n1"><g:data key="d1"> 2.5 </g:data></g:edge>
<g:edge source="n2" target="n1"/>
<g:node id="n3"><g:data key="d0">alone</g:data></g:node></g:graph></g:graphml>"""
GML = """Creator "me [really]"
graph
[ directed 0 # a remark
  node [ id 7 label "Zo&#233; A" graphics [ label "no" w 3 ] ] node [ id 8 label "b&amp;b" ]
  node [ id 9 label "c" ] node [ id 3 label "alone" ]
  edge [ source 7 target 8 value 2.5 ] edge [ source 9 target 8 value 0.5 ] ]"""
PAJEK = '% remark\n*Network n\n*vertices 4\n1 "Zoé A" 0.1 0.2\n2 b&b\n3 "c"\n4 "alone"\n'
WEIGHTED = np.array([[0, 2.5, 0, 0], [2.5, 0, 0.5, 0], [0, 0.5, 0, 0], [0, 0, 0, 0]])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (GRAPHML, "latin-1"),
        (GRAPHML.replace("ISO-8859-1", "UTF-16"), "utf-16"),
        (GML, "utf-8-sig"),
        (PAJEK + "*Arcs\n1 2 2.5 c Red\n*Edges\n3 2 .5\n*Partition p\n*Vertices 4\n1\n", "utf-8"),
        (PAJEK + "*Matrix\n0 2.5 0 0\n2.5 0 .5 0\n0 .5 0 0\n0 0 0 0\n", "utf-8"),
    ],
    ids=["graphml", "graphml-16", "gml", "pajek", "pajek-matrix"],
)
def test_graph_files_keep_names_weights_and_isolated_nodes(symnmf, text, encoding):
    Path("graph").write_bytes(gzip.compress(text.encode(encoding)))
    M, ids, warnings = read(symnmf, "graph", processes=2)
    np.testing.assert_array_equal(M, WEIGHTED)
    assert (ids, warnings) == (["Zoé A", "b&b", "c", "alone"], "")


@pytest.mark.parametrize(
    "text",
    [
        "% METIS\n4 2 011\n9 2 2.5\n9 1 2.5 3 0.5\n9 2 0.5\n9\n",
        "4 2 1\n2 2.5\n1 2.5 3 0.5\n2 0.5\n\n",
        "% sym posweighted\n% 2 4 4\n1 2 2.5 1082040961\n3\t2 0.5 1082040999\n",
    ],
)
def test_numbered_formats_keep_isolated_nodes(symnmf, text):
    M, ids, _ = read(symnmf, written("graph.txt", text))
    np.testing.assert_array_equal(M, WEIGHTED)
    assert ids == NUMBERS[:4]


def test_graphml_may_be_one_line_of_any_length(symnmf):
    nodes = "".join(f'<node id="v{k}"/>' + " " * 2**20 for k in range(65))
    text = f'<graphml><graph>{nodes}<edge source="v0" target="v64"/></graph></graphml>'
    M, ids, _ = read(symnmf, written("long.xml", text))
    assert (len(ids), edges_of(M, ids)) == (65, {("v0", "v64"): 1})


def test_konect_has_names_and_two_kinds(symnmf):
    written("ent.zoo.animal.name", "ant\nbee\ncat\n")
    M, ids, _ = read(symnmf, written("out.zoo", "% sym unweighted\n% 2 3 3\n1 2\n2 3\n"))
    assert edges_of(M, ids) == {("ant", "bee"): 1, ("bee", "cat"): 1}
    M, ids, _ = read(symnmf, written("out.two", "% bip unweighted\n1 1\n2 1\n"))
    assert edges_of(M, ids) == {("source:1", "target:1"): 1, ("source:2", "target:1"): 1}


ENTITY = '<?xml version="1.0"?><!DOCTYPE g [<!ENTITY e SYSTEM "secret.txt">]><graphml>&e;</graphml>'
FAULTY = [
    ("a.net", "*Vertices 2\n*Edges\n1 3\n", "line 3: expected a node from 1 to 2"),
    ("a.net", "*Vertices 9999999999\n", "number of nodes"),
    ("a.gml", "graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "no such node"),
    ("a.gml", "graph [ node [ id 1 ]", "cut short"),
    ("a.gml", "graph [ " + "a [ " * 300, "limit of 256"),
    ("a.graph", "3 3\n2\n1 3\n2\n", "cut short"),
    ("a.graph", "4 2\n2 3\n4\n1\n\n", "only one of their ends"),
    ("a.graphml", "<graphml>" + "<a>" * 300, "limit of 256"),
    ("a.graphml", '<graphml><graph><node id="a"/>', "cut short"),
    ("a.graphml", ENTITY, "entity"),
    ("a.xml", '<?xml version="1.0"?>\n<gexf>', "GEXF"),
    ("a.txt", "graph G {\n a -- b\n}", "DOT"),
    ("a.rds", "X\n\0\0\0\3", "RDS"),
    ("a.txt", '{"nodes": []}', "JSON"),
]


def test_faulty_and_foreign_files_are_refused_by_cause(symnmf):
    for k, (name, text, cause) in enumerate(FAULTY):
        assert cause in symnmf.error("info", written(name, text), processes=3 if k == 2 else 1)


@pytest.mark.parametrize(
    ("file", "option", "processes"),
    [("distance.csv", "values", 3), ("blast_evalue.abc", "values", 2)],
)
def test_advice_on_values_leads_to_the_classes(symnmf, file, option, processes):
    options = advice(symnmf("info", CASES / file, processes=processes).err, option)
    for command in "solve", "cluster":
        assert accuracy(symnmf, file, options, command, processes=processes) == 1
    assert "warning" not in symnmf("info", CASES / file, "--values similarity").err


def test_distances_give_the_gaussian_of_their_points(symnmf):
    points = np.random.default_rng(1).normal(size=(30, 3))
    points[1] = points[0]
    np.save("points.npy", points)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    expected, _, _ = read(symnmf, "points.npy", "--similarity gaussian")
    np.savetxt("lower.txt", np.tril(distances))
    pairs = "".join(f"{i},{j},{distances[i, j]:.17g}\n" for i in range(30) for j in range(i))
    phylip = "".join(f"t{i} {' '.join(map(str, distances[i, :i]))}\n" for i in range(30))
    for file in "lower.txt", written("e.csv", pairs), written("phylip.txt", "30\n" + phylip):
        M, _, warnings = read(symnmf, file, "--values distance", processes=2)
        np.testing.assert_allclose(M, expected, atol=1e-12, err_msg=file)
        assert not warnings
    np.save("kernel.npy", expected)
    assert not read(symnmf, "kernel.npy")[2]
    assert "negative" in symnmf.error("info", CASES / "lower_signed.csv", "--values distance")


def test_the_best_hit_counts_most(symnmf):
    hits = "a b 0.0\nb a 1e-90\nb c 1e-5\nb c 1e-20\nc d 3\na a 0\n"
    M, ids, _ = read(symnmf, written("hits.txt", hits), "--values p-value", processes=3)
    assert edges_of(M, ids) == pytest.approx({("a", "b"): 21, ("b", "c"): 20})


@pytest.mark.parametrize(
    ("file", "weight"), [("string_detailed.txt", "combined_score"), ("cor_p.csv", "cor")]
)
def test_the_header_settles_the_columns(symnmf, file, weight):
    rows = [re.split("[ ,]", line) for line in (CASES / file).read_text().splitlines()]
    for column, options in (weight, ""), (rows[0][-1], f"--columns 1,2,{rows[0][-1]}"):
        M, ids, _ = read(symnmf, CASES / file, options)
        values = {(row[0], row[1]): float(row[rows[0].index(column)]) for row in rows[1:]}
        assert edges_of(M, ids) == {pair: value for pair, value in values.items() if value}
    assert weight in symnmf.error("info", CASES / file, "--columns 1,2,nothing")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("time,i,j,weight\n5,a,b,2\n6,b,c,3\n7,c,a,4\n", '"time"'),
        ("p,Pearson r,to gene,gene\n.1,2,a,b\n.1,3,b,c\n.1,4,c,a\n", "unused"),
        ("a b 2 1082040961\nb c 3 1082040962\nc a 4 1082040963\n", "times"),
        ("source,target,weight\n,,kg\na,b,2\nb,c,3\nc,a,4\n", "units"),
        ("source\ttarget\tweight\n(id)\t(id)\t(kg)\na\tb\t2\nb\tc\t3\nc\ta\t4\n", "header|units"),
        ("a b 2 2016-10-21 10:00\nb c 3 2016-10-22 11:00\nc a 4 2016-10-23 12:00\n", "dates"),
    ],
)
def test_times_and_units_are_left_out(symnmf, text, warning):
    M, ids, warnings = read(symnmf, written("edges.txt", text))
    assert edges_of(M, ids) == {("a", "b"): 2, ("b", "c"): 3, ("a", "c"): 4}
    assert re.search(warning, warnings)


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_odd_lines_on_top_of_an_edge_list(symnmf, processes):
    M, ids, _ = read(symnmf, written("counted.csv", "3\nsource,target\n1,2\n2,3\n3,1\n"), processes=processes)
    assert edges_of(M, ids) == {("1", "2"): 1, ("2", "3"): 1, ("1", "3"): 1}
    unknown = written("unknown.csv", "who,what\na,x\na,y\nb,x\nb,y\n")
    assert "header" in read(symnmf, unknown, "--bipartite", processes)[2]
    units = written("units.csv", "source,target,weight\n,,km\na,b,NA\nb,c,NA\nc,d,NA\n")
    assert "missing" in symnmf.error("info", units, processes=processes)
    assert symnmf.error("info", written("comments.graph", "% no graph\n" * 300), "--format metis", processes=processes)


def test_a_column_of_classes_in_hdf5_is_its_dataset(symnmf):
    symnmf("generate planted -n 200 -r 2 -o g.h5")
    with h5py.File("g.h5", "r+") as file:
        file["halves"] = np.arange(200) // 100
    scores = [symnmf.json("cluster g.h5 -r 2 --truth g.h5", name)["ari"] for name in ("", "--truth-column halves")]
    assert scores == pytest.approx([1, 0], abs=0.05)


def test_advice_on_columns(symnmf):
    assert advice(symnmf("info", CASES / "sociopatterns.txt").err, "columns") == "--columns 2,3"
    wide = written("blast.txt", "a\tb\t99\t1e-9\nb\ta\t98\t1e-9\nb\tc\t97\t1e-3\n")
    options = advice(symnmf.error("cluster", wide), "columns").replace("N", "4")
    M, ids, _ = read(symnmf, wide, options + " --values p-value")
    assert edges_of(M, ids) == pytest.approx({("a", "b"): 9, ("b", "c"): 3})
    stamps = written("t.txt", "".join(f"{k} {k + 1} {1082040961 + k}\n" for k in range(5)))
    M, _, warnings = read(symnmf, stamps)
    assert (M.max(), advice(warnings, "columns")) == (1, "--columns 1,2,3")
    kinds = written("kinds.txt", "a b friend\nb c foe\nc d friend\nd a foe\n")
    assert read(symnmf, kinds, advice(symnmf.error("info", kinds).split("as in")[1], "columns"))[1]
    assert "no edge list" in symnmf.error("info", CASES / "coords.npz", "--bipartite")


def test_samples_with_columns_of_ids_are_no_edges(symnmf):
    rows = "".join(f"{k},{k % 2},{k % 5},{k % 2 * 9 + k / 20}\n" for k in range(20))
    file = written("samples.csv", "patient,group,score,age\n" + rows)
    assert "knn-gaussian" in symnmf("cluster", file, "-r 2").err


def test_a_node_may_be_called_graph(symnmf):
    file = written("edges.txt", "graph tree {'weight': 2}\ntree leaf {}\n")
    assert read(symnmf, file)[1] == ["graph", "tree", "leaf"]


@pytest.mark.parametrize("header", ["r,c,v", "s,t,cost", "v,w,cost"])
def test_single_letters_name_the_ends(symnmf, header):
    M, ids, warnings = read(symnmf, written("edges.csv", header + "\n1,2,5\n2,3,6\n3,4,7\n4,5,8\n"))
    assert edges_of(M, ids) == {("1", "2"): 5, ("2", "3"): 6, ("3", "4"): 7, ("4", "5"): 8}
    assert not warnings


def test_two_kinds_of_things(symnmf):
    file = CASES / "bipartite_numbers.csv"
    assert "--bipartite" in symnmf("info", file).err
    M, ids, warnings = read(symnmf, file, "--bipartite", processes=3)
    pairs = [line.split(",") for line in file.read_text().split()[1:]]
    assert edges_of(M, ids) == {(f"user_id:{a}", f"item_id:{b}"): 1 for a, b in pairs}
    assert (len(ids), warnings) == (30, "")


def test_a_triangle_is_mirrored(symnmf):
    lower = np.loadtxt(CASES / "lower_signed.csv", delimiter=",")
    warning = symnmf("info", CASES / "lower_signed.csv", processes=2).err
    assert f"{np.count_nonzero(lower)} pairs" in warning
    M, _, _ = read(symnmf, CASES / "lower_signed.csv", advice(warning, "symmetrize"), processes=3)
    np.testing.assert_array_equal(M, lower + lower.T)
    full = M + np.eye(18)
    ragged = "".join(" ".join(map(str, full[i, : i + 1])) + "\n" for i in range(18))
    for file in CASES / "lower_blank.csv", written("ragged.txt", ragged):
        message = symnmf.error("info", file, processes=2)
        assert "upper triangle is missing" in message
        np.testing.assert_array_equal(read(symnmf, file, advice(message, "symmetrize"))[0], full)
    assert "both hold" in symnmf.error("info", CASES / "distance.csv", "--symmetrize triangle")


def test_a_missing_diagonal_is_named(symnmf):
    for file in "corr_na_diagonal.csv", "fisher_inf.txt":
        message = symnmf.error("info", CASES / file, processes=3)
        assert "Only the diagonal is missing" in message
        assert not read(symnmf, CASES / file, "--missing zero")[0].diagonal().any()
        truth = "truth18.csv" if file.endswith("csv") else "truth18n.csv"
        assert accuracy(symnmf, file, advice(message, "missing"), truth=truth) == 1


def test_leading_columns_name_the_rows(symnmf):
    M, ids, _ = read(symnmf, CASES / "hic_topdom.txt", processes=2)
    np.testing.assert_array_equal(M, np.loadtxt(CASES / "hic_topdom.txt", usecols=range(3, 21)))
    assert ids[1] == "chr19:40000-80000"


def test_repeated_names_draw_a_warning(symnmf):
    assert "repeated" in read(symnmf, CASES / "dup_cells.csv", "--similarity knn-cosine")[2]


@pytest.mark.parametrize(
    "file", ["tenx", "tenx/matrix.mtx.gz", "tenx/matrix.mtx.gz --transpose", "tenx.h5"]
)
def test_10x_gives_cells_under_their_barcodes(symnmf, file):
    file, _, options = file.partition(" ")
    if file == "tenx.h5":
        with h5py.File(CASES / file) as saved:
            barcodes = list(saved["matrix/barcodes"].asstr()[...])
            parts = [saved["matrix"][name][...] for name in ("data", "indices", "indptr")]
            cells = sp.csr_matrix(tuple(parts)).toarray()
    else:
        barcodes = gzip.decompress((CASES / "tenx/barcodes.tsv.gz").read_bytes()).decode().split()
        genes, columns, counts = np.loadtxt(CASES / "tenx/matrix.mtx.gz", comments="%")[1:].T
        cells = sp.coo_matrix((counts, (columns.astype(int) - 1, genes.astype(int) - 1))).toarray()
    M, ids, _ = read(symnmf, CASES / file, options + " --similarity gram", processes=3)
    np.testing.assert_allclose(M, cells @ cells.T)
    assert ids == barcodes


def test_a_folder_without_cells_is_refused(symnmf):
    shutil.copytree(CASES / "tenx", "outs/filtered")
    assert "outs/filtered" in symnmf.error("info outs", processes=2)
    written("outs/filtered/barcodes.tsv.gz", "one\ntwo\n")
    assert "2 barcodes" in symnmf.error("info outs/filtered")


def test_anndata_categories(symnmf):
    file = CASES / "a_cat.h5ad"
    assert read(symnmf, file)[1] == [f"c{k}" for k in range(12)]
    assert '"k"' in symnmf.error("solve", file, "-r 2 --truth", file, "--truth-column j")
    labels = symnmf.solve(file, "-r 2 --truth", file, "--truth-column k", processes=2)
    with h5py.File(file) as saved:
        agreement = np.mean(saved["obs/k/codes"][...] == labels.labels)
    assert labels.accuracy == pytest.approx(max(agreement, 1 - agreement))


def test_a_column_of_public_cells(symnmf, data):
    file = data / "formats/h5ad/10x_pbmc68k_reduced.h5ad"
    assert '"bulk_labels"' in symnmf.error("cluster", file, "--truth", file)
    summary = symnmf.json("cluster", file, "-r 10 --truth", file, "--truth-column bulk_labels")
    assert summary["accuracy"] > 0.5


def test_scipy_coords(symnmf):
    saved = dict(np.load(CASES / "coords.npz"))
    expected = sp.coo_matrix((saved["data"], saved["coords"])).toarray()
    np.savez("fortran.npz", **{**saved, "coords": np.asfortranarray(saved["coords"])})
    for file in CASES / "coords.npz", "fortran.npz":
        np.testing.assert_allclose(read(symnmf, file, processes=3)[0], (expected + expected.T) / 2)


def test_code_pages(symnmf):
    file = written("edges.csv", "Иван,Ольга,1\nОльга,Пётр,2\nПётр,Яна,3\nЯна,Иван,4\n", "cp1251")
    options = advice(symnmf("info", file).err.split("as in")[1], "encoding")
    assert read(symnmf, file, options, processes=2)[1:] == (["Иван", "Ольга", "Пётр", "Яна"], "")
    for encoding in "cp1251", "utf-8":
        written("truth.csv", "name,x,kind\nЯна,1,а\nПётр,1,а\nИван,1,б\nОльга,1,б\n", encoding)
        run = symnmf("solve", file, options, "-r 2 --truth truth.csv --truth-column kind")
        assert "warning" not in run.err
    assert "iconv -l" in symnmf.error("info", file, "--encoding klingon")
    assert "another --encoding" in symnmf.error("info", file, "--encoding utf-8")


@pytest.mark.parametrize(
    "cells",
    [
        '"2,500","1,130.10"\n"1,130.10",0.5\n',
        "2.500;1.130,10\n1.130,10;0,5\n",
        "2 500;1 130,10\n1\u202f130,10;0,5\n",
        "2'500\t1'130.10\n1'130.10\t0.5\n",
    ],
)
def test_grouped_digits(symnmf, cells):
    M, _, _ = read(symnmf, written("table.csv", cells), processes=2)
    np.testing.assert_array_equal(M, [[2500, 1130.1], [1130.1, 0.5]])


def write_workbook(path, sheets):
    """Text is shared, but inline in the first column. A tuple is a date."""
    strings = []

    def cell(place, value):
        if isinstance(value, tuple):
            return f'<c r="{place}" s="1"><v>{value[0]}</v></c>'
        if not isinstance(value, str):
            return "" if value is None else f'<c r="{place}"><f>1</f><v>{value}</v></c>'
        if place[0] == "A":
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        strings.append(f"<si><r><t>{value[:1]}</t></r><r><t>{value[1:]}</t></r></si>")
        return f'<c r="{place}" t="s"><v>{len(strings) - 1}</v></c>'

    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        links, listed = "", ""
        for k, (name, rows) in enumerate(sheets.items()):
            cells = [
                "".join(cell(f"{'ABCD'[j]}{i + 2}", value) for j, value in enumerate(row))
                for i, row in enumerate(rows)
            ]
            xml = "".join(f'<row r="{i + 2}">{row}</row>' for i, row in enumerate(cells))
            book.writestr(f"xl/{k}.xml", f"<worksheet><sheetData>{xml}</sheetData></worksheet>")
            links += f'<Relationship Id="r{k}" Type="a/worksheet" Target="{k}.xml"/>'
            listed += f'<sheet name="{name}" r:id="r{k}"/>'
        for kind, content in {
            "sharedStrings": "".join(strings),
            "styles": '<cellXfs><xf numFmtId="4"/><xf numFmtId="14"/></cellXfs>',
        }.items():
            book.writestr(f"xl/{kind}.xml", f"<a>{content}</a>")
            links += f'<Relationship Id="{kind}" Type="a/{kind}" Target="/xl/{kind}.xml"/>'
        book.writestr("xl/_rels/workbook.xml.rels", f"<a>{links}</a>")
        book.writestr("xl/workbook.xml", f'<workbook xmlns:r="urn:r">{listed}</workbook>')


def test_workbooks(symnmf):
    matrix = [[None, "a, b", '"c"'], ["a, b", 1130.125, 2], ['"c"', 2, 0.5]]
    dated = [[a, b, (42664 + k,)] for k, (a, b) in enumerate(["ab", "bc", "cd", "da"])]
    write_workbook("one.xlsx", {"Empty": [], "M": matrix})
    M, ids, _ = read(symnmf, "one.xlsx", processes=3)
    assert (M.tolist(), ids) == ([[1130.125, 2], [2, 0.5]], ["a, b", '"c"'])
    write_workbook("two.xlsx", {"M": matrix, "Calls": dated})
    assert '"M" or "Calls" with --dataset' in symnmf.error("info two.xlsx", processes=2)
    M, _, warnings = read(symnmf, "two.xlsx", "--dataset Calls")
    assert (M.sum(), "dates" in warnings) == (8, True)
    Path("cut.xlsx").write_bytes(Path("two.xlsx").read_bytes()[:-40])
    assert "cut short" in symnmf.error("info cut.xlsx")
