using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Tests.Batch;

namespace RecordingPipeline.Runner.Tests.Platforms;

/// <summary>The download for Windows, under Wine.</summary>
[Trait("Needs", "Wine")]
public sealed class WindowsTests
{
    private const string AwkwardName = "données de l'été (Müller)";

    private readonly Wine wine = new();

    [Fact]
    public void The_sample_pipeline_gives_the_numbers_of_Linux_and_is_then_up_to_date_on_both()
    {
        using var lab = new Lab(0, name: AwkwardName);
        string samples = Path.Combine(wine.Download, "sample-data");
        foreach (string sample in Directory.GetFiles(samples, "*", SearchOption.AllDirectories))
        {
            string copy = lab.PathOf($"cellules étudiées/{Path.GetRelativePath(samples, sample)}");
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(sample, copy);
        }

        lab.Configure(File.ReadAllText(Path.Combine(wine.Download, "pipeline.yaml")).ReplaceLineEndings("\r\n")
            .Replace("sample-data", "cellules étudiées", StringComparison.Ordinal)
            .Replace("csv: false", "csv: true", StringComparison.Ordinal));

        string first = wine.Vmpipe(lab.Root, "run");
        var results = Lab.Snapshot(lab.Results);
        string again = wine.Vmpipe(Path.GetTempPath(), "run", Wine.WindowsPath(lab.PipelinePath));
        Assert.Equal(0, Tool.Run("run", lab.PipelinePath, "--output", lab.PathOf("linux")).ExitCode);

        int count = lab.Plan().UpToDate;
        Assert.StartsWith($"{count} analysed, 0 up to date, 0 failed", first);
        Assert.StartsWith($"0 analysed, {count} up to date, 0 failed", again);
        Assert.Equal(results, Lab.Snapshot(lab.Results));
        SameResults.AssertToRounding(lab.PathOf("linux"), lab.Results);
    }

    [Fact]
    public void A_killed_batch_is_whole_and_resumes_to_the_same_bytes()
    {
        using var lab = new Lab(39, name: AwkwardName);
        lab.Record("data/cell à 細胞.h5", seed: 40);
        var output = new OutputFolder(lab.Results);

        // The first run is killed while it adds results, and the second while it replaces them.
        foreach (int seed in (int[])[1, 2])
        {
            lab.Configure(Lab.Inputs + Lab.Quick + $"seed: {seed}");
            using var run = new RunningTool(wine.Start(lab.Root, wine.Program, "run", "--jobs", "2"));
            run.WaitForLog("analysed in", times: 6 / seed);
            run.Kill();

            Assert.All(Directory.GetDirectories(lab.Results, "cell*"), folder =>
                Assert.True(output.ReceiptOf(Path.GetFileName(folder))!.IsWhole(folder)));
        }

        int finished = lab.Plan().UpToDate;
        string resumed = wine.Vmpipe(lab.Root, "run");
        wine.Vmpipe(lab.Root, "run", "--output", "sans arrêt");

        Assert.InRange(finished, 3, 39);
        Assert.StartsWith($"{40 - finished} analysed, {finished} up to date", resumed);
        Assert.Equal(Lab.Snapshot(lab.PathOf("sans arrêt")), Lab.Snapshot(lab.Results));
    }

    [Fact]
    public void A_file_that_is_spelt_in_two_ways_is_analysed_once()
    {
        using var lab = new Lab(2, @"inputs: [data/*.h5, 'Data\*.h5', DATA/CELL1.H5]" + "\n" + Lab.Quick);

        wine.Vmpipe(lab.Root, "run");

        Assert.Equal(["DATA/CELL1.H5", "data/cell2.h5"], lab.Column("source").Order(StringComparer.Ordinal));
    }

    [Fact]
    public void A_table_that_is_held_open_is_named_and_no_table_is_replaced()
    {
        using var lab = new Lab(1);
        lab.Run();
        lab.Record("data/cell2.h5", seed: 2);
        byte[] before = File.ReadAllBytes(lab.PathOf("results/summary.arrow"));

        // The shell keeps a file open for as long as it is a program's input.
        lab.Write("hold.bat", $"@\"{Wine.WindowsPath(wine.Program)}\" run < results\\summary.csv\r\n");
        ToolResult held = wine.Run(lab.Root, "cmd", "/c", "hold.bat");

        Assert.Contains("summary.csv is open in another program", held.Error);
        Assert.Equal(before, File.ReadAllBytes(lab.PathOf("results/summary.arrow")));
        Assert.StartsWith("0 analysed, 2 up to date", wine.Vmpipe(lab.Root, "run"));
        Assert.Equal(["done", "done"], lab.Column("status"));
    }
}
