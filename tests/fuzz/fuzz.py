#!/usr/bin/python3
"""Builds the fuzzers with clang, writes their seeds, and runs each for a while."""

import argparse
import gzip
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

ROOT = Path(__file__).resolve().parents[2]
MATRIX = np.array([[1.5, 0, 2], [0, 3, 0]])
WORKBOOK = (
    '<r><Relationship Id="1" Type="/worksheet" Target="a"/>'
    '<Relationship Type="/styles" Target="b"/><Relationship Type="/sharedStrings" Target="c"/></r>\0'
    '<w><workbookPr date1904="1"/><sheet name="s" id="1"/></w>\0'
    '<s><row r="1"><c r="A1" t="s"><v>0</v></c><c><f/><v>1.5</v></c><c s="0"><v>9.5</v></c></row>'
    '<row><c t="inlineStr"><is><t>b</t></is></c><c r="B2"><v>2</v></c></row></s>\0'
    '<s><numFmt numFmtId="99" formatCode="[a]d"/><cellXfs><xf numFmtId="99"/></cellXfs></s>\0'
    "<s><si><t>a</t><rPh><t>b</t></rPh></si></s>"
)


def text_seeds(*texts: str) -> list[bytes]:
    first = texts[0]
    encoded = [first.encode("utf-16"), gzip.compress(first.encode())]
    return encoded + [(text + "\n" * ends).encode() for text in texts for ends in (1, 2)]


def npy_seed(array: np.ndarray, version: int) -> bytes:
    file = io.BytesIO()
    np.lib.format.write_array(file, array, (version, 0))
    return file.getvalue()


def matlab_seed(value: object, compress: bool) -> bytes:
    file = io.BytesIO()
    scipy.io.savemat(file, {"a": value, "note": "text"}, do_compression=compress)
    return file.getvalue()


def seeds() -> dict[str, list[bytes]]:
    banner = "%%MatrixMarket matrix "
    edges = text_seeds(
        "# graph\n1 2\n2 30\n30 1",
        "source,target,weight\na,b,1e308\nb,#c,0.5\na,b,1e307",
        '"from" "to"\n"1" "a" "b"\n"2" "b" "c"',
        "a b {'weight': 2}\nb c {}",
        "4 4 3\n1 2 1\n2 3 1\n3 1 1",
        "user_id,item_id,date,rating\n,,,stars\n1,1,2016-10-21,5\n2,1,2016-10-22,3",
        "1.0e+00;-5;0,5\n100000000000000000001;007;1,250",
    )
    tables = text_seeds(
        ",a,b\r\nb,1,2\r\na,3,4",
        'Title\n\nid;x;y;kind\n1;1,5;−2;"é ""q"""\n2;3;4D1;"r\ns"\n;;',
        "0,1,2,3\n1.0,0.5,2.5,1.5\n0.5,NA,1.5,12%",
        "4\na\nb 1\nc 1 2\nd 1 2 3",
        "1.130,5;2.500\n2 500;0,5",
        'x y\n"1" 1 2\n"2" 3 4 # end\nTotal 4 6',
    )
    sparse = scipy.sparse.csc_matrix(MATRIX)
    variables = [MATRIX, MATRIX > 0, MATRIX.astype("i2"), sparse, sparse > 0, {"b": sparse}]
    return {
        "matrix_market": text_seeds(
            banner + "coordinate real symmetric\n% note\n3 3 3\n1 1 1e308\n2 1 2.5D0\n2 3 -1",
            banner + "coordinate pattern general\n2 3 2\n1 1\n2 3",
            banner + "array integer symmetric\n2 2\n1\n2\n3",
        ),
        "table": tables + edges,
        "edge_list": edges + tables,
        "pajek": text_seeds(
            '*Vertices 3\n1 "a b" 0.5\n*Arcs\n1 2 0.5 c Red\n*Edgeslist\n3 1 2',
            "*Network n\n*Vertices 3 1\n*Matrix\n1 2\n*Partition p\n*Vertices 3\n1",
        ),
        "gml": text_seeds(
            'graph [ node [ id 1 label "&#233;&amp;" a [ b 1 ] ] node [ id 2 ]\n'
            "edge [ source 1 target 2 weight 2.5 ] ]"
        ),
        "graphml": text_seeds(
            '<graphml><key id="w" for="edge" attr.name="weight"><default>2</default></key><graph>'
            '<node id="n0"><data key="name">a</data></node><node id="b"/>'
            '<edge source="n0" target="b"><data key="w">1.5</data></edge></graph></graphml>'
        ),
        "metis": text_seeds("% note\n3 1\n2\n1\n", "2 1 111 2\n1 1 1 2 5\n1 1 1 1 5"),
        "konect": text_seeds("% bip posweighted\n% 2 3 4\n1 1 2 99\n2 3 1 99"),
        "xlsx": [WORKBOOK.encode() + b" " * padding for padding in range(4)],
        "truth": text_seeds(
            "label\n0\n1\n0\nNA",
            "id,class\n1,x\n2,y\na,x\nb,y",
            '"","x"\n"1",5\n"2",6\n"3",5\n"4",6',
            "0 T cell\n1 B cell\n2 T cell\n3 NK",
            "1 2 1 2",
        ),
        "npy": [
            npy_seed(MATRIX.astype(code, order="F" if version == 2 else "C"), version)
            for code in ("<f8", ">f4", "<f2", ">i2", "u1", "?", "g")
            for version in (1, 2, 3)
        ],
        "matlab5": [matlab_seed(value, packed) for value in variables for packed in (False, True)],
        "config": [b"[solve]\nrank = 3 ; note\ntitle: 'a ''b'''\n--quiet\n# end\n"],
    }


def fuzz(build: Path, parser: str, inputs: list[bytes], seconds: int) -> bool:
    folder = build / "tests/fuzz"
    corpus = folder / f"corpus_{parser}"
    corpus.mkdir(exist_ok=True)
    for number, content in enumerate(inputs):
        (corpus / f"seed{number}").write_bytes(content)
    lines = (ROOT / "tests/support/mpi.env").read_text().splitlines()
    mpi = dict(line.split("=", 1) for line in lines if line[:1].isupper())
    # Open MPI has leaks of its own.
    environment = {**os.environ, **mpi, "ASAN_OPTIONS": "detect_leaks=0"}
    limits = f"-max_total_time={seconds} -max_len=1024 -timeout=10 -malloc_limit_mb=128"
    command = [f"./fuzz_{parser}", corpus.name, f"-artifact_prefix={parser}_", *limits.split()]
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, errors="replace", check=False
    )
    shown = 1 if done.returncode == 0 else 70
    print(f"{parser}:", "\n".join(done.stderr.splitlines()[-shown:]), flush=True)
    return done.returncode == 0


def main() -> None:
    all_seeds = seeds()
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("parsers", nargs="*", help=f"of {', '.join(all_seeds)}; default: all")
    options.add_argument("--seconds", type=int, default=30, help="for each parser")
    arguments = options.parse_args()
    parsers = arguments.parsers or list(all_seeds)
    build = ROOT / "build-fuzz"
    settings = "-DCMAKE_CXX_COMPILER=clang++ -DSYMNMF_BUILD_FUZZERS=ON --log-level=WARNING"
    subprocess.run(["cmake", "-S", ROOT, "-B", build, *settings.split()], check=True)
    targets = [f"fuzz_{parser}" for parser in parsers]
    subprocess.run(["cmake", "--build", build, "--target", *targets], check=True)
    passed = [fuzz(build, parser, all_seeds[parser], arguments.seconds) for parser in parsers]
    sys.exit(0 if all(passed) else f"The inputs that failed are in {build}/tests/fuzz.")


if __name__ == "__main__":
    main()
