using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Planning;

namespace RecordingPipeline.Runner.Tests.Batch;

// A batch ignores a warm-up that fails, so only these would notice.
public sealed class WarmUpTests
{
    [Fact]
    public void It_reaches_the_last_of_the_default_stages()
    {
        var analysis = WarmUp.Run(StageCatalog.All);

        Assert.NotNull(analysis.Find<FitResult>()?.Spectrum);
        Assert.NotNull(analysis.Comparison);
    }

    [Fact]
    public void Without_stages_it_still_recognises_the_kind() => Assert.NotEmpty(WarmUp.Run([]).KindReason);

    [Fact]
    public void It_leaves_out_the_stages_that_the_batch_does_not_use()
    {
        var analysis = WarmUp.Run([new CumulantsStage()]);

        Assert.NotNull(analysis.Find<CumulantsResult>());
        Assert.Null(analysis.Find<InputResult>());
    }
}
