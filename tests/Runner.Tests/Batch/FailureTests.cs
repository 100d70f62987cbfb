using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Stages.Planning;

namespace RecordingPipeline.Runner.Tests.Batch;

public sealed class FailureTests
{
    [Fact]
    public void A_bad_or_absent_file_is_a_row_and_the_rest_go_on_in_every_run()
    {
        using var lab = new Lab(1, "inputs: [data/*.h5, gone.abf]\n" + Lab.Quick);
        lab.Write("data/bad.h5", "not a recording");

        ToolResult first = Tool.Run("run", lab.PipelinePath);
        ToolResult second = Tool.Run("run", lab.PipelinePath);

        Assert.Equal((1, 1), (first.ExitCode, second.ExitCode));
        Assert.Equal(["failed", "done", "failed"], lab.Column("status"));
        Assert.StartsWith("0 analysed, 1 up to date, 2 failed.", second.Output);
        Assert.Contains("error: data/bad.h5: ", second.Error);
        Assert.Contains("error: gone.abf: There is no such file", second.Error);
        Assert.Empty(lab.Pending());
    }

    [Fact]
    public void A_passing_fault_spares_the_earlier_result_hides_its_numbers_and_is_tried_again()
    {
        using var lab = new Lab(2);
        lab.Run();
        var earlier = Lab.Snapshot(lab.FolderOf("cell1"));
        lab.Record("data/cell1.h5", seed: 50);

        BatchResult faulted = lab.Run(analyzer: (_, _) => throw new AggregateException(new IOException("Stale file handle")));

        Assert.Equal("Stale file handle.", faulted.Recordings[0].Failure!.Cause);
        Assert.Equal(["", "6"], lab.Column("trials"));
        Assert.Equal(earlier, Lab.Snapshot(lab.FolderOf("cell1")));
        Assert.Equal(1, lab.Run().Analysed);
        Assert.Equal(["6", "6"], lab.Column("trials"));
    }

    [Fact]
    public void A_full_disk_stops_the_batch_and_the_next_run_finishes_it()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "Needs /dev/full.");
        using var lab = new Lab(3);

        var error = Assert.Throws<IOException>(() => lab.Run(new BatchOptions { Jobs = 1 }, (request, cancellation) =>
        {
            if (request.Paths[0].EndsWith("cell2.h5", StringComparison.Ordinal))
            {
                using var full = File.OpenHandle("/dev/full", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                RandomAccess.Write(full, [0], 0);
            }

            return RecordingAnalyzer.Run(request, cancellation);
        }));

        Assert.Contains("is full", error.Message);
        Assert.Equal(["data/cell2.h5: new", "data/cell3.h5: new"], lab.Pending());
        Assert.Equal(2, lab.Run().Analysed);
    }

    [Fact]
    public void A_file_that_changes_during_its_analysis_is_postponed()
    {
        using var lab = new Lab(1);

        BatchResult result = lab.Run(analyzer: (request, cancellation) =>
        {
            var analysis = RecordingAnalyzer.Run(request, cancellation);
            File.AppendAllText(request.Paths[0], "more");
            return analysis;
        });

        Assert.Equal(1, result.Postponed);
        Assert.Empty(Directory.GetDirectories(lab.Results, "cell1-*"));
    }

    [Fact]
    public void A_file_that_is_open_for_writing_is_postponed_until_it_is_closed()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Needs /proc.");
        using var lab = new Lab(2);

        using (new FileStream(lab.PathOf("data/cell1.h5"), FileMode.Append, FileAccess.Write, FileShare.None))
        using (File.OpenRead(lab.PathOf("data/cell2.h5")))
        {
            Assert.Equal([Standing.Postponed, Standing.Published], lab.Run().Recordings.Select(state => state.Standing));
        }

        Assert.Equal(1, lab.Run().Analysed);
    }

    [Fact]
    public void When_nothing_matches_the_run_is_refused_and_the_tables_stand()
    {
        using var lab = new Lab(1);
        lab.Run();
        var before = Lab.Snapshot(lab.Results);
        File.Delete(lab.PathOf("data/cell1.h5"));

        ToolResult result = Tool.Run("run", lab.PipelinePath);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("No recording matches data/*.h5", result.Error);
        Assert.Equal(before, Lab.Snapshot(lab.Results));
    }

    [Theory]
    [InlineData("--shard", "0/4", "count from 1")]
    [InlineData("--shard", "5/4", "1/4 to 4/4")]
    [InlineData("--shard", "2", "I/N")]
    [InlineData("--jobs", "0", "at least 1")]
    [InlineData("--log-format", "xml", "json")]
    public void A_wrong_option_is_refused_before_any_work(string option, string value, string advice)
    {
        using var lab = new Lab(1);

        ToolResult result = Tool.Run("run", lab.PipelinePath, option, value);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(advice, result.Error);
        Assert.False(Path.Exists(lab.Results));
    }
}
