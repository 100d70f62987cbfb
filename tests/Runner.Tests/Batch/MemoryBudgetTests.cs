using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Stages.Planning;

namespace RecordingPipeline.Runner.Tests.Batch;

public sealed class MemoryBudgetTests
{
    [Theory]
    [InlineData("100 MB", 4, 1)]
    [InlineData("320 MB", 4, 2)]
    [InlineData("8 GB", 3, 3)]
    public void As_many_run_at_once_as_both_memory_and_jobs_allow(string memory, int jobs, int expected)
    {
        using var lab = new Lab(6, Lab.Inputs + Lab.Quick + $"resources: {{memory: {memory}, jobs: {jobs}}}");
        using var together = new Barrier(expected);
        int inFlight = 0;

        BatchResult result = lab.Run(analyzer: (request, cancellation) =>
        {
            Assert.InRange(Interlocked.Increment(ref inFlight), 1, expected);
            Assert.True(together.SignalAndWait(TimeSpan.FromMinutes(1), cancellation));
            var analysis = RecordingAnalyzer.Run(request, cancellation);
            Interlocked.Decrement(ref inFlight);
            return analysis;
        });

        Assert.Equal(6, result.Analysed);
    }

    [Fact]
    public async Task Waiting_for_room_can_be_cancelled()
    {
        var budget = new MemoryBudget(10);
        using var stop = new CancellationTokenSource();
        using IDisposable held = budget.Reserve(8, stop.Token);

        Task waiting = Task.Run(() => budget.Reserve(8, stop.Token), TestContext.Current.CancellationToken);
        stop.CancelAfter(20);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiting);
    }
}
