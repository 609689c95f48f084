"""Taxa from lineages, from a column for each rank, and from the names in a tree."""

import pytest

from crsolve import read, solve
from crsolve.io.reading import Reading
from tests.files import leaf_colors, put, refusal, star, warnings_in


def taxa(lineages, rank, **options):
    table = "".join(f"t{i}\t{text}\n" for i, text in enumerate(lineages))
    return leaf_colors(read(star(len(lineages)), put("x.tsv", table), rank=rank, **options), short=True)


PLACEHOLDERS = [
    *("Incertae sedis", "Incertae Sedis", "Pleosporales_gen_Incertae_sedis", "Rhizobiaceae_ge", "soil_metagenome"),
    *(
        "Rhizobium_sp",
        "Rhizobium sp.",
        "uncultured organism",
        "Ambiguous_taxa",
        "Dinophyceae_XX",
        "Bacillales bacterium",
    ),
]


@pytest.mark.parametrize("name", PLACEHOLDERS)
def test_placeholders_are_no_taxa(name):
    assert taxa(["f__F;g__Ulva", f"f__F;g__{name}"], "genus") == ["Ulva", None]
    table = put("x.csv", f"id,Family,Genus\nt0,F,Ulva\nt1,F,{name}\n")
    for option in {"rank": "genus"}, {"color": "Genus"}:
        assert leaf_colors(read(star(2), table, **option)) == ["Ulva", None]
    assert leaf_colors(read(star(2), table, rank="genus", literal=name)) == ["Ulva", name]


@pytest.mark.parametrize("name", ["Clostridium_X", "Bacillales Family XI. Incertae Sedis", "Ruminobacterium", "Aspis"])
def test_taxa_that_resemble_placeholders(name):
    assert taxa([f"o__O;f__{name}"], "family") == [name]


def test_a_placeholder_takes_no_blame_from_good_leaves():
    names = ["Ulva", "X_gen_Incertae_sedis"] * 2 + ["Chara", "X_gen_Incertae_sedis"] * 2
    table = put(
        "x.tsv", "".join(f"{leaf}\tk__K;f__X;g__{name}\n" for leaf, name in zip("abcdefgh", names, strict=True))
    )
    result = solve(read(put("t.nwk", "(((a,b),(c,d)),((e,f),(g,h)));"), table, rank="genus"))
    assert (result.kept, result.recolored) == (4, [])


@pytest.mark.parametrize("prefix", ["", "D_{}__"])
@pytest.mark.parametrize("depth", [8, 9, 11])
def test_the_genus_of_a_deep_lineage_is_found_by_its_species(prefix, depth, caplog):
    paths = [["Eukaryota", *(f"Clade{i}" for i in range(depth - 3)), x, f"{x}_alba"] for x in ("Ulva", "Chara")]
    lineages = [";".join(prefix.format(i) + name for i, name in enumerate(path)) for path in paths]
    assert taxa(lineages, "genus") == ["Ulva", "Chara"]
    assert f"the genus is taken to be level {depth - 1}" in caplog.text
    message = refusal("t.nwk", "x.tsv", rank="family")
    assert "more than 7 levels" in message and "give --rank the number of a level: 1 'Eukaryota', 2 'Clade0'" in message
    assert Reading("t.nwk", "x.tsv").ranks == [str(level + 1) for level in range(depth)]


def test_a_strain_or_empty_levels_do_not_make_a_lineage_deep():
    assert taxa(["B;P;C;O;F;Vibrio;Vibrio albus;K12", "B;P;C;O;G;H;I;;;;"], "family") == ["F", "G"]


def test_a_few_deep_lineages_are_left_out_with_a_warning(caplog):
    assert taxa(["B;P;C;O;F;G", "B;P;C;O;F;H", "E;a;b;c;d;e;f;g;h"], "genus") == ["G", "H", None]
    assert "1 lineage left uncolored, with more than 7 levels" in warnings_in(caplog)


def test_a_deep_lineage_that_ends_early_is_not_cut_by_position():
    deep = [f"Eukaryota;a;b;c;d;e;f;{genus};{genus}_alba" for genus in ("Ulva", "Chara")]
    assert taxa([*deep, "Eukaryota;a;b;c;d;e", "Bacteria;P;C;O;F;G"], "genus") == ["Ulva", "Chara", None, "G"]


def test_a_gap_that_pr2_has_filled():
    assert taxa(["E;Alveolata;Alveolata_X", "E;Alveolata;Ciliata"], 3) == [None, "Ciliata"]
    assert by_columns(["O,F,F_X,", "O,F,G_X,"], "genus") == [None, "G_X"]


def test_levels_from_the_end():
    assert taxa(["B;F;Ulva", "B;Chara;"], -1) == ["Ulva", "Chara"]
    assert "unknown rank '0'" in refusal("t.nwk", "x.tsv", rank=0)


@pytest.mark.parametrize("form", ["{}|k__B;g__{}", "{} k__B; g__{}", "{};tax=d:B,g:{}", "{}_k__B|g__{}"])
@pytest.mark.parametrize("options", [{}, {"color": "label"}])
def test_the_id_in_a_leaf_is_no_part_of_its_lineage(form, options):
    tree = "(({},{}),({},{}));".format(*(repr(form.format(f"q{i}", genus)) for i, genus in enumerate("UVUV")))
    instance = read(put("t.nwk", tree), rank="genus", **options)
    assert leaf_colors(instance, short=True) == list("UVUV")


def by_columns(rows, rank):
    table = "id,Order,Family,Genus,Species\n" + "".join(f"t{i},{row}\n" for i, row in enumerate(rows))
    return leaf_colors(read(star(len(rows)), put("x.csv", table), rank=rank))


def test_an_epithet_belongs_to_its_genus():
    rows = ["O,F,Salix,alba", "O,F,Salix,nigra", "O,F,Populus,alba", "O,F,Salix,alba"]
    assert by_columns(rows, "species") == ["Salix alba", "Salix nigra", "Populus alba", "Salix alba"]


def test_a_name_belongs_to_its_higher_ranks_but_a_gap_splits_nothing():
    rows = ["O,Moraceae,Morus,", "O,Sulidae,Morus,", "O,Moraceae,Ficus,", "O,,Ficus,"]
    assert by_columns(rows, "genus") == ["Moraceae; Morus", "Sulidae; Morus", "Ficus", "Ficus"]


def test_class_and_family_need_not_be_ranks():
    table = put("x.csv", "id,class,family\nt0,1a,Roth\nt1,2b,Roth\n")
    assert leaf_colors(read(star(2), table, color="family")) == ["Roth", "Roth"]


BINOMIALS = "((Salix_alba_1,Salix_sp_2)Salix,('Acer rubrum',(Betula_nana,Alnus_incana)));"


def test_taxa_from_the_names_of_leaves():
    tree = put("t.nwk", BINOMIALS)
    assert leaf_colors(read(tree, rank="genus")) == ["Salix", "Salix", "Acer", "Betula", "Alnus"]
    assert leaf_colors(read(tree, rank="species"))[:3] == ["Salix alba", None, "Acer rubrum"]
    assert "--pattern" in refusal(star(3), rank="genus")


def test_a_table_of_genera_or_species(caplog):
    table = put("x.csv", "genus,family\nSalix,Salic\nAcer,Sapind\nBetula,Betul\nAlnus,Betul\n")
    for option in {"rank": "family"}, {"color": "family"}, {}:
        instance = read(put("t.nwk", BINOMIALS), table, **option)
        assert leaf_colors(instance) == ["Salic", "Salic", "Sapind", "Betul", "Betul"]
        assert instance.coloring["Salix"] is None
    assert "leaves matched by the genus in their names" in caplog.text
    assert Reading("t.nwk", table).ranks == ["family", "genus"]
    species = put("x.csv", "who,form\nSalix alba,tree\nBetula nana,shrub\n")
    assert leaf_colors(read(put("t.nwk", "(Salix_alba_1,Salix_alba_2,Betula_nana_7);"), species)) == [
        "tree",
        "tree",
        "shrub",
    ]


def test_taxa_from_inner_labels(caplog):
    tree = put("t.tree", "(((a,b)'97.0:g__U',c)'100.0:p__P; f__F',(d,e)'f__G;g__V',f)d__Archaea;")
    assert leaf_colors(read(tree, rank="genus"), short=True) == ["U", "U", None, "V", "V", None]
    assert leaf_colors(read(tree, rank="family"))[2:4] == ["d__Archaea; p__P; f__F", "d__Archaea; f__G"]
    assert Reading(tree).ranks == ["domain", "phylum", "family", "genus"]
    assert read(tree).colors == () and "--rank takes taxa from the labels" in caplog.text
