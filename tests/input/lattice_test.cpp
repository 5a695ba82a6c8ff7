// Lattices in the input. tests/system/test_lattices.py reads files that NumPy and pandas wrote.

#include <fmt/format.h>

#include "input/lattice_file.hpp"
#include "input/support.hpp"

namespace pottsnuc {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr SiteValues kStates{.offset = 1};

Grid lattice_in(std::string_view bytes) {
  return input::parse_lattice_file(std::string(bytes), "a.txt", kStates).grid;
}

TEST(LatticeFile, IsReadHoweverItWasWritten) {
  const Grid expected({0, 0, 1, kVacancy, 1, 0, 0, 0, 0});
  for (const std::string_view text : {
           "1 1 2\n0 2 1\n1 1 1",
           "1.000e+00 1.000e+00 2.000e+00\n0.000e+00 2.000e+00 1.000e+00\n1. 1. 1.\n",
           "\xEF\xBB\xBF"
           "1,1,2\r\n0,2,1\r\n1,1,1\r\n,,\r\n",
           "1\t1\t2\r0\t2\t1\r1\t1\t1\r",
           "sep=;\n1,0;1,0;2,0\n0,0;2,0;1,0\n\"1,0\";1;1\n",
           "# a seed\n\n1 1 2  # top\n0 2 1\n\n1 1 1\n% end",
           "My lattice, L = 3\nA,B,C\n,1,1,2,\n,0,2,1,\n,1,1,1,\n",
           "3 3\n1 1 2\n0 2 1\n1 1 1\n",
           "0,1,2\n1,1,2\n0,2,1\n1,1,1\n",
           ",0,1,2\n0,1,1,2\n1,0,2,1\n2,1,1,1\n",
           "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,1,2\n\"2\",0,2,1\n\"3\",1,1,1\n",
           "[[1, 1, 2],\n [0, 2, 1],\n [1, 1, 1]]",
           "2024\n1 1 2\n0 2 1\n1 1 1",
           "3 2 0.5 1.25\n1 1 2\n0 2 1\n1 1 1",
           ",0,1,2\n2,1,1,2\n1,0,2,1\n0,1,1,1\n",
           ",4,5,6\n7,1,1,2\n3,0,2,1\n9,1,1,1\n",
           "y,0.0,0.5,1.0\n0.0,1,1,2\n0.5,0,2,1\n1.0,1,1,1\n",
           ",Unnamed: 0,0,1,2\n0,0,1,1,2\n1,1,0,2,1\n2,2,1,1,1\n",
           ",D,E,F\nD,1,1,2\nE,0,2,1\nF,1,1,1\n",
           "row 1,1,1,2\nrow 2,0,2,1\nrow 3,1,1,1\n",
           "\"1,0\",\"1,0\",\"2,0\"\n\"0,0\",2,1\n\"1,1,1\"\n",
           "1,0 1,0 2,0\n0,0 2,0 1,0\n1,0 1,0 1,0\n",
           "1\t1\t2\t\n0\t2\t1\t\n1\t1\t1\t\n\n",
           "1\t\t1\t\t2\n0\t\t2\t\t1\n1\t\t1\t\t1\n",
           "1,\t1,\t2\n\t0 2 1\n1\u00A01 1.0D+00\n",
           "-1 -1 +1\n0 1 \u22121\n-1 -1 -1",
       }) {
    EXPECT_EQ(lattice_in(text), expected) << text;
  }
  // Here the first row and the first column count up, and they are sites all the same.
  EXPECT_EQ(lattice_in("1 2 3\n2 1 1\n3 1 1"), Grid({0, 1, 2, 1, 0, 0, 2, 0, 0}));
}

TEST(LatticeFile, AMaskMayBeWrittenAsTruthValues) {
  for (const char* const text :
       {"T F F\nF F F\nF T F", "TRUE,FALSE,FALSE\n0,0,0\nfalse,True,false"}) {
    EXPECT_EQ(input::parse_lattice_file(text, "m.txt", {.offset = 0}).grid,
              Grid({1, 0, 0, 0, 0, 0, 0, 1, 0}));
  }
}

std::string npy_file(std::string_view header, std::string_view data) {
  return fmt::format("\x93NUMPY\x01{0}{1}{0}{2}{3}", '\0', static_cast<char>(header.size()), header,
                     data);
}

TEST(LatticeFile, AnNpyHeaderIsReadAsNumPyReadsIt) {
  const std::string data = "\1\1\2\1\1\1\1\1\1";
  const Grid by_rows({0, 0, 1, 0, 0, 0, 0, 0, 0});
  const Grid by_columns({0, 0, 0, 0, 0, 0, 1, 0, 0});
  for (const auto& [header, expected] : std::vector<std::pair<std::string, Grid>>{
           {"{'descr':'|i1','fortran_order':True,'shape':(3,3)}", by_columns},
           {R"({"shape" : ( 3, 3, ), "fortran_order" :  True , "descr" : "u1"})", by_columns},
           {"{'descr': 'int8', 'fortran_order':\tFalse, 'shape': (3L, 3L), }\n", by_rows}}) {
    EXPECT_EQ(lattice_in(npy_file(header, data)), expected) << header;
  }
  const std::string good = "{'descr':'i1','fortran_order':False,'shape':(3,3)}";
  for (const auto& [bytes, cause] : std::vector<std::pair<std::string, std::string>>{
           {npy_file("{'descr':'i1','fortran_order':true,'shape':(3,3)}", data), "fortran_order"},
           {npy_file("{'descr':'i1','shape':(3,3)}", data), "fortran_order"},
           {npy_file("{'descr':'i1','fortran_order':False,'shape':(1,3,3)}", data), "one frame"},
           {npy_file(good, data) + npy_file(good, data), "several arrays"},
           {npy_file(good, data + data), "9 bytes more"},
           {"\x93NUMPY\x02\x01\x01\x01\x01\x06", "the limit is 10000"}}) {
    EXPECT_THAT(refusal([&bytes = bytes] { lattice_in(bytes); }), HasSubstr(cause));
  }
}

TEST(LatticeFile, EmptyCellsNeverShrinkTheLattice) {
  for (const char separator : {',', ';', '\t'}) {
    for (auto [text, cause] : std::vector<std::pair<std::string, std::string>>{
             {"1,,1,1\n,,,\n1,,1,1\n1,,1,1", "a.txt:1: a cell is empty"},
             {"1,,1,1\n\n1,,1,1\n1,,1,1", "a.txt:1: a cell is empty"},
             {",,,,\n,1,1,1,\n,1,1,1,\n,1,1,1,\n,,,,", "margins around 3 x 3"},
             {"1,1,1,\n1,1,1,\n1,1,1,\n,,,", "margins around 3 x 3"},
             {",A,B,C,D\n0,,,,\n1,1,1,1,\n2,1,1,1,\n3,1,1,1,", "margins around 3 x 3"},
             {"1,1,1,1\n,,,\n1,1,1,1\n1,1,1,1", "write 0 for a vacancy"},
             {"1,1,1\n1,1,\n1,1,1", "a.txt:2: a cell is empty"},
             {",1,1,1\n1,1,1,1\n2,1,1,1\n3,1,1,1", "a.txt:1: a cell is empty"},
             {"x,x,x,x\nx,1,1,1\nx,1,1,1\nx,1,1,1", "'x' is not"}}) {
      std::ranges::replace(text, ',', separator);
      EXPECT_THAT(refusal([&text = text] { lattice_in(text); }), HasSubstr(cause)) << text;
    }
  }
}

TEST(LatticeFile, OtherLayoutsAreNamed) {
  for (const int size : {3, 8, 60}) {
    std::string triples, column, line, frame, digits;
    for (int site = 0; site < size * size; ++site) {
      const bool ends_row = site % size == size - 1;
      triples += fmt::format("{} {} 1\n", site / size, site % size);
      column += "1\n";
      line += "1 ";
      frame += ends_row ? "1\n" : "1 ";
      digits += ends_row ? "1\n" : "1";
    }
    for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
             {"x y spin\n" + triples, "one site on each line"},
             {"ITEM: TIMESTEP\n0\nITEM: ATOMS x y type\n" + triples, "SPPARKS"},
             {column, "one value on each line"},
             {line, "on one line"},
             {digits, "put spaces"},
             {frame + "\n" + frame, "several frames"},
             {fmt::format("step 0\n{0}step 10\n{0}", frame), "several frames"}}) {
      EXPECT_THAT(refusal([&text = text] { lattice_in(text); }), HasSubstr(cause)) << size;
    }
  }
}

TEST(LatticeFile, AnErrorGivesTheLineAndTheRemedy) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "no row of numbers"},
           {"0,1,2,3,4\n1,1,1,1,1\n1,1,1,1,1\n1,1,1,1,1\n1,1,1,1,1", "first row counts 0, 1, 2"},
           {"0,1,1,1,1\n1,1,1,1,1\n2,1,1,1,1\n3,1,1,1,1\n4,1,1,1,1", "first column counts"},
           {"# c\n1 1 1\n1 1\n1 1 1", "a.txt:3: this row has 2 values, and others have 3"},
           {"1 1 1 1\n1 1 1\n1 1 1", "a.txt:1: this row has 4 values"},
           {"1,1,1\n1,,1\n1,1,1", "a.txt:2: a cell is empty"},
           {"1,1,1,\n,1,1,1\n1,1,1,", "a.txt:2: a cell is empty"},
           {"#REF!,1,1\n1,1,1\n1,1,1", "a.txt:1: a cell holds the error #REF!"},
           {"1 1 1\n1 1.5 1\n1 1 1", "a.txt:2, column 2: '1.5' is not a small whole number"},
           {"1 1 1\n1 1 nan\n1 1 1", "a.txt:2, column 3: 'nan'"},
           {"1 l 1 1\n1 1 1 1\n1 1 1 1\n1 1 1 1", "a.txt:1, column 2: 'l'"},
           {",0,1,2\n0,1,1,1\n1,1,l,1\n2,1,1,1", "a.txt:3, column 2: 'l'"},
           {",a,b,c\n0,1,1,1\n1,1,1,1\n2,1,1,1\n3,1,1,1", "4 rows of 3 values"},
           {"1 (?) 1 1\n1 1 1\n1 1 1", "line 1, '1 (?) 1 1', was taken for a header"},
           {"P4\n8 8\n\xFF\x81", "a binary PBM image"},
           {"\1\1\2\1\1\1\1\1\1", "raw binary"},
           {"\xFF\xFE"
            "1 1 1",
            "save as UTF-8"},
           {std::string(300'000, '1'), "the limit for a line"},
           {std::string(100'001, '\n'), "the limit is 100000 lines"},
           {"1 1 1 1\n1 1 1 1\n1 1 1 1", "3 rows of 4 values"},
           {"1 1\n1 1", "L from 3 to 2048"},
           {"1 1 1\n1 1 1\n1 256 1", "a.txt:3, column 2: the value is 256"},
           {"1 -1 1\n1 1 1\n2 1 1",
            "a.txt:3, column 1: the value is 2; a lattice that contains -1"},
           {"PK\x03\x04", "a zip archive"},
           {"\x93NUMPY\x01", "ends too soon"},
       }) {
    EXPECT_THAT(refusal([&text = text] { lattice_in(text); }), HasSubstr(cause)) << text;
  }
}

TEST(LatticeKeys, SetTheSizeAndScan) {
  const Plan plan = plan_of("q = 2\nfields = 1\nlattice = ['3*(3*1)', '(2 0 2*1) 3*(4*1)']");
  ASSERT_EQ(plan.points.size(), 2);
  EXPECT_EQ(plan.points[0].settings.model.size, 3);
  EXPECT_EQ(plan.points[1].settings.model.size, 4);
  EXPECT_THAT(plan.notes[1], AllOf(HasSubstr("15 free, 0 pinned and 1 vacant"),
                                   HasSubstr("stable state: 1 free and 0 pinned")));
  EXPECT_THAT(plan.warnings, ElementsAre());
}

TEST(SlowLatticeKeys, AreLimitedInAllScansTogether) {
  std::string scans = "q = 2\nfields = 1\n";
  for (int scan = 1; scan <= 300; ++scan)
    scans += fmt::format("[[scan]]\nlattice = '{}*(2048*2) {}*(2048*1)'\n", scan, 2048 - scan);
  EXPECT_THAT(refusal_of(scans), HasSubstr("sites together"));
}

TEST(LatticeKeys, WarnOfAWrongConvention) {
  EXPECT_THAT(plan_of("q = 2\nfields = 1\nlattice = '2*(3*0) (3*1)'").warnings,
              ElementsAre(HasSubstr("most sites are vacant")));
  EXPECT_THAT(plan_of("q = 2\nfields = -1\nlattice = '3*(3*1)'").warnings,
              ElementsAre(HasSubstr("the metastable state is 2")));
}

TEST(LatticeKeys, WarnOfAThresholdThatIsAlreadyPassedInAnyScan) {
  const Plan plan = plan_of(
      "q = 2\nfields = 1\nlattice = '2*(3*1) (3*2)'\n[[scan]]\n[[scan]]\nthreshold = 0.9\n");
  EXPECT_THAT(plan.warnings, ElementsAre(HasSubstr("past the threshold")));
  EXPECT_EQ(plan.notes.size(), 1);
}

TEST(LatticeKeys, AreCheckedAgainstTheOtherSettings) {
  for (const auto& [lines, cause] : std::vector<std::pair<std::string, std::string>>{
           {"lattice = '3*(1 3 1)'", "[0, 1]: the state 3 is above q = 2"},
           {"lattice = '3*(1 -1 1)'", "needs q = 2, and q is 3"},
           {"lattice = '3*(3*1)'\npinned = '4*(4*0)'", "give a mask of the same size"},
           {"lattice = '3*(3*1)'\nsize = 4", "leave out size"},
           {"pinned = '3*(0 2 0)'", "mark a pinned site with 1"},
           {"pinned = '3*(3*1)'", "free"},
           {"pinned = '3*(3*0)'\nstart = 'disordered'", "cannot use lattice or pinned"},
           {"lattice = '3*(3*1)'\nmethod = 'growth'", "plants its own droplet"},
           {"lattice = 31", "given by size"},
           {"lattice = 'absent.txt'", "cannot read the lattice file"},
           {"lattice = '3000*(3000*1)'", "at most 2048"},
           {"lattice = '3*(3*1'", "at its end"},
           {"lattice = 'zlib:AAAA'", "damaged"},
       }) {
    EXPECT_THAT(refusal_of("q = [3, 2]\nfields = 1\n" + lines), HasSubstr(cause)) << lines;
  }
}

TEST(LatticeKeys, SurviveExportInBothInlineForms) {
  check_property(
      [] {
        const int size = between(3, 40);
        std::vector<std::uint8_t> cells(static_cast<std::size_t>(size) * size);
        for (std::uint8_t& cell : cells) cell = static_cast<std::uint8_t>(between(-1, 2));
        cells[0] = 0;
        const Grid lattice(cells);
        const Plan plan =
            plan_of(fmt::format("q = 3\nfields = [1, 2]\nsize = {0}\nlattice = ['none', '{1}']\n"
                                "pinned = ['{0}*({2}*0 1)', 'none']",
                                size, input::grid_text(lattice, kStates), size - 1));
        RC_ASSERT(bool{plan.points.back().settings.layout.lattice == lattice});
        RC_ASSERT(bool{plan_of(to_toml(plan)).points == plan.points});
      },
      20);
  const std::string square = "25*(64*1) 13*(25*1 13*2 26*1) 26*(64*1)";
  EXPECT_THAT(to_toml(plan_of("q = 2\nfields = 1\nlattice = '" + square + "'")), HasSubstr(square));
}

}  // namespace
}  // namespace pottsnuc
