using RecordingPipeline.Runner.Batch.Inputs;
using RecordingPipeline.Runner.Batch.Storage;

namespace RecordingPipeline.Runner.Tests.Batch;

public sealed class InputTests
{
    [Theory]
    [InlineData("data/*.h5", "data/a2.h5 data/a10.h5 data/b.H5")]
    [InlineData("data/**/*.h5", "data/a2.h5 data/a10.h5 data/b.H5 data/day[1]/a2.h5")]
    [InlineData("data/a?.h5", "data/a2.h5")]
    [InlineData("data/[!a].{h5,arrow}", "data/b.H5 data/c.arrow")]
    [InlineData("data/day[1]", "data/day[1]/a2.h5")]
    [InlineData("./data/../data/", "data/a2.h5 data/a10.h5 data/b.H5 data/c.arrow data/day[1]/a2.h5")]
    [InlineData("data/.hidden.h5", "data/.hidden.h5")]
    public void A_path_is_a_file_a_folder_or_a_glob(string path, string expected)
    {
        using var lab = new Lab(0, $"inputs: ['{path}']");
        string[] names = ["a2.h5", "a10.h5", "b.H5", "c.arrow", "day[1]/a2.h5", ".hidden.h5"];
        Array.ForEach(names, name => lab.Record($"data/{name}", 1));
        File.Copy(lab.PathOf("data/a2.h5"), lab.PathOf("data/a3.h5.part"));
        lab.Write("data/notes.md", "# Notes");

        Assert.Equal(expected.Split(' '), Sources(lab));
    }

    [Theory]
    [InlineData(".", "results")]
    [InlineData("**/*.{arrow,csv,h5}", "data/results")]
    [InlineData("data", "data")]
    public void Results_are_never_inputs(string path, string output)
    {
        using var lab = new Lab(
            1, $"inputs: ['{path}']\nstages: [cumulants]\noutput: {{directory: {output}, csv: true, report: false}}");
        Assert.Equal(1, lab.Run().Analysed);
        Assert.Equal(["data/cell1.h5"], Sources(lab));

        lab.Configure($"inputs: ['{path}']\noutput: {{directory: another}}");
        Assert.Equal(["data/cell1.h5"], Sources(lab));
    }

    [Fact]
    public void A_link_to_a_folder_above_does_not_loop()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs symbolic links.");
        using var lab = new Lab(1, "inputs: [data]");
        Directory.CreateSymbolicLink(lab.PathOf("data/up"), "..");

        Assert.Equal(["data/cell1.h5"], Sources(lab));
    }

    [Fact]
    public void A_link_to_a_folder_elsewhere_is_followed()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs symbolic links.");
        using var lab = new Lab(0, "inputs: [data]");
        lab.Record("dat/cell1.h5", 1);
        Directory.CreateSymbolicLink(lab.PathOf("data/rig"), lab.PathOf("dat"));

        Assert.Equal(["data/rig/cell1.h5"], Sources(lab));
    }

    [Theory]
    [InlineData("/lab/data", "/lab", true)]
    [InlineData("/lab/data", "/lab/data/", true)]
    [InlineData("/lab/..data", "/lab", true)]
    [InlineData("/lab/data", "/", true)]
    [InlineData("/lab/data2", "/lab/data", false)]
    [InlineData("/lab", "/lab/data", false)]
    [InlineData("C:/lab/data", "D:/lab", false)]
    [InlineData("C:/lab/data", "D:/", false)]
    [InlineData("C:/lab/data", "//server/share/lab", false)]
    public void A_path_is_within_only_the_folders_above_it(string path, string folder, bool isWithin) =>
        Assert.Equal(isWithin, new PathComparer().IsWithin(Path.GetFullPath(path), Path.GetFullPath(folder)));

    [Theory]
    [InlineData("data/*.h5, DATA/*.h5", "data/cell1.h5 data/cell2.h5")]
    [InlineData("data, DATA", "data/cell1.h5 data/cell2.h5")]
    [InlineData("DATA/cell1.h5, data/*.h5", "DATA/cell1.h5 data/cell2.h5")]
    public void Where_case_is_ignored_a_file_is_found_once_however_it_is_spelt(string inputs, string expected)
    {
        using var lab = new Lab(2, $"inputs: [{inputs}]");
        bool isSimulated = !Directory.Exists(lab.PathOf("DATA"));
        if (isSimulated)
        {
            Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs symbolic links.");
            Directory.CreateSymbolicLink(lab.PathOf("DATA"), "data");
        }

        // Such a disk answers to the other spelling without listing it.
        var paths = new PathComparer(Path.Exists, folder => [.. Directory.GetDirectories(folder).Except([lab.PathOf("DATA")])]);

        var sources = InputFinder.Find(lab.Pipeline, paths).Recordings.Select(job => job.Source);

        Assert.Equal(expected.Split(' '), sources.Order(StringComparer.Ordinal));
    }

    [Fact]
    public void Where_case_counts_names_that_differ_in_it_are_two_files()
    {
        using var lab = new Lab(1, "inputs: [data/*.h5, data/Cell1.h5]");
        Assert.SkipWhen(File.Exists(lab.PathOf("data/Cell1.h5")), "Needs a disk on which case counts.");
        lab.Record("data/Cell1.h5", 2);

        Assert.Equal(["data/Cell1.h5", "data/cell1.h5"], Sources(lab).Order(StringComparer.Ordinal));
    }

    [Fact]
    public void One_file_listed_with_different_settings_is_two_recordings()
    {
        using var lab = new Lab(
            1, "inputs: [{path: data/cell1.h5, window: [0 ms, 50 ms]}, data/cell1.h5, data/cell1.h5]\n" + Lab.Quick);

        Assert.Equal(2, lab.Run().Analysed);
        Assert.Equal(["0.05", "0.2"], lab.Column("duration_s"));
    }

    [Fact]
    public void Grouped_files_are_one_recording_that_a_new_member_changes()
    {
        using var lab = new Lab(2, "inputs: [{path: data/*.h5, group: true}]\n" + Lab.Quick);
        lab.Run();
        Assert.Equal(["12"], lab.Column("trials"));

        lab.Record("data/cell3.h5", 3);

        Assert.Equal(["data/*.h5: input changed"], lab.Pending());
    }

    [Fact]
    public void Folder_names_are_safe_and_distinct_even_where_case_is_ignored()
    {
        string[] sources =
        [
            "a/cell.h5", "b/cell.h5", "a/Cell.h5", "a/cell.abf", "a/cell .h5", "a_cell.h5", "../cell.h5", "...h5", "<b>$(x)'.h5",
            new string('é', 200) + "1.h5", new string('é', 200) + "2.h5",
        ];

        string[] names = [.. sources.Select(source => FolderName.Of(source, 0)), FolderName.Of(sources[0], 1)];

        Assert.Equal(names.Length, names.Distinct(StringComparer.OrdinalIgnoreCase).Count());
        Assert.All(names, name => Assert.Matches(@"^\w[\w-]{0,47}-[0-9a-f]{12}$", name));
    }

    [Fact]
    public void Folder_names_never_change_between_versions() =>
        Assert.Equal("cell1-ae88d04e093a", FolderName.Of("data/cell1.h5", 0));

    private static IEnumerable<string> Sources(Lab lab) => InputFinder.Find(lab.Pipeline).Recordings.Select(job => job.Source);
}
