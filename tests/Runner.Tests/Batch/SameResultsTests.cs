using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Batch.Storage;

namespace RecordingPipeline.Runner.Tests.Batch;

/// <summary>However a batch is split or disturbed, every file of its results has the same bytes.</summary>
public sealed class SameResultsTests
{
    [Fact]
    public void Jobs_shards_and_folder_make_no_difference_to_the_whole_pipeline()
    {
        using var lab = new Lab(4, Lab.Inputs + "output: {csv: true}");
        lab.Write("data/bad.h5", "not a recording");
        BatchResult alone = lab.Run(new BatchOptions { Jobs = 1 });
        var expected = Lab.Snapshot(lab.Results);
        lab.MoveTo("elsewhere");

        Tool.Run("run", lab.PipelinePath, "--jobs", "2", "--output", lab.PathOf("two"));
        Parallel.For(1, 5, shard => Tool.Run("run", lab.PipelinePath, "--shard", $"{shard}/4", "--output", lab.PathOf("four")));
        Tool.Run("merge", lab.PipelinePath, "--output", lab.PathOf("four"));

        Assert.Equal((4, 1), (alone.Analysed, alone.Failed));
        Assert.Equal(expected, Lab.Snapshot(lab.PathOf("two")));
        Assert.Equal(expected, Lab.Snapshot(lab.PathOf("four")));
    }

    [Fact]
    public void The_merge_names_missing_shards_and_tells_them_from_faults()
    {
        using var lab = new Lab(5);
        lab.Run(new BatchOptions { Shard = new Shard(1, 4) });
        lab.Run(new BatchOptions { Shard = new Shard(3, 4) }, (_, _) => throw new IOException("Stale file handle"));
        Assert.False(File.Exists(Path.Combine(lab.Results, "summary.arrow")));

        ToolResult partial = Tool.Run("merge", lab.PipelinePath);

        Assert.Equal(1, partial.ExitCode);
        Assert.Contains("Missing shards: 2/4, 4/4.", partial.Error);
        Assert.Contains("data/cell3.h5: Stale file handle.", partial.Error);
        Assert.Equal(["done", "failed", "failed", "failed", "done"], lab.Column("status"));

        Array.ForEach([2, 3, 4], shard => lab.Run(new BatchOptions { Shard = new Shard(shard, 4) }));
        Assert.Equal(0, Tool.Run("merge", lab.PipelinePath).ExitCode);
        Assert.All(lab.Column("status"), status => Assert.Equal("done", status));
    }

    [Fact]
    public void A_batch_killed_at_random_moments_is_always_whole_and_resumes_to_the_same_bytes()
    {
        using var lab = new Lab(40);
        var random = new Random(6);
        var output = new OutputFolder(lab.Results);
        for (int round = 0; round < 6; round++)
        {
            // The later rounds are killed while they replace results, the earlier ones while they add them.
            lab.Configure(Lab.Inputs + Lab.Quick + $"seed: {round / 3}");
            using var run = new RunningTool(lab.Root, "run", "--jobs", "2");
            run.WaitForLog("analysed in", times: random.Next(1, 4));
            Thread.Sleep(random.Next(8));
            run.Kill();

            Assert.All(Directory.GetDirectories(lab.Results, "cell*"), folder =>
            {
                Receipt receipt = output.ReceiptOf(Path.GetFileName(folder))!;
                Assert.Contains(receipt.Files, file => file.Name == "timecourse.arrow");
                Assert.All(receipt.Files, file => Assert.True(receipt.Owns(folder, file.Name)));
            });
        }

        BatchResult resumed = lab.Run();
        Tool.Run("run", lab.PipelinePath, "--output", lab.PathOf("undisturbed"));

        Assert.InRange(resumed.UpToDate, 3, 40);
        Assert.Equal(Lab.Snapshot(lab.PathOf("undisturbed")), Lab.Snapshot(lab.Results));
    }

    [Fact]
    public void A_batch_that_is_asked_to_stop_keeps_what_it_finished()
    {
        using var lab = new Lab(3);
        using var stop = new CancellationTokenSource();
        BatchRunner runner = lab.Runner((request, cancellation) =>
        {
            if (request.Paths[0].EndsWith("cell2.h5", StringComparison.Ordinal))
            {
                stop.Cancel();
            }

            return Stages.Planning.RecordingAnalyzer.Run(request, cancellation);
        });

        Assert.ThrowsAny<OperationCanceledException>(() => runner.Run(lab.Pipeline, new BatchOptions { Jobs = 1 }, stop.Token));

        Assert.Equal(["data/cell2.h5: new", "data/cell3.h5: new"], lab.Pending());
        Assert.Empty(Directory.GetFiles(new OutputFolder(lab.Results).Locks));
    }
}
