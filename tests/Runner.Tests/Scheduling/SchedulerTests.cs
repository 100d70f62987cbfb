using System.Globalization;
using Microsoft.Extensions.Time.Testing;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Scheduling;
using RecordingPipeline.Runner.Tests.Batch;

namespace RecordingPipeline.Runner.Tests.Scheduling;

public sealed class SchedulerTests : IDisposable
{
    private const string Hourly = "schedule: {cron: '0 * * * *', time_zone: UTC}";

    private readonly Lab lab = new(1);
    private readonly List<string> runs = [];
    private FakeTimeProvider time = new();
    private Scheduler? scheduler;
    private Action duringRun = () => { };
    private BatchResult? last;

    public void Dispose() => lab.Dispose();

    [Theory]
    [InlineData("2026-03-28", "03-28 01:30", "03-29 01:00", "03-30 00:30")]
    [InlineData("2026-10-24", "10-24 00:30", "10-25 00:30", "10-26 01:30")]
    public void A_time_that_daylight_saving_skips_or_repeats_runs_once(string day, string before, string on, string after)
    {
        Start("schedule: {cron: '30 2 * * *', time_zone: Europe/Paris}", day);

        Pass(TimeSpan.FromDays(2.5), TimeSpan.FromMinutes(10));

        Assert.Equal([before, on, after], runs);
    }

    [Fact]
    public void A_day_with_a_weekday_needs_both_and_is_warned_of_with_the_next_three_times()
    {
        Start("schedule: {cron: '0 2 13 * FRI', time_zone: Europe/Paris}", "2026-02-05");

        Pass(TimeSpan.FromDays(16), TimeSpan.FromDays(1));

        // The three Fridays the 13th of 2026.
        Assert.Contains(
            "2026-02-13 02:00:00 +01:00, 2026-03-13 02:00:00 +01:00, 2026-11-13 02:00:00 +01:00",
            Assert.Single(lab.Log, line => line.StartsWith("warning", StringComparison.Ordinal)));
        Assert.Single(runs);
    }

    [Theory]
    [InlineData("0 2 1-7 * 1", true)]
    [InlineData("30 0 2 1 * MON", true)]
    [InlineData("0 2 1 * *", false)]
    [InlineData("0 2 ? * 1", false)]
    [InlineData("0 2 */2 * 1", false)]
    [InlineData("0 0 2 * * 1", false)]
    [InlineData("@daily", false)]
    public void Only_a_line_that_cron_reads_otherwise_is_warned_of(string cron, bool isWarnedOf) =>
        Assert.Equal(isWarnedOf, new ScheduleSettings { Cron = cron }.NamesDayAndWeekday());

    [Fact]
    public void One_run_makes_up_for_any_downtime_and_a_mere_restart_makes_none()
    {
        Start(Hourly, "2026-01-01 00:10");
        Start(Hourly, "2026-01-01 00:50");
        Assert.Empty(runs);

        Start(Hourly, "2026-01-05 07:20");
        Start(Hourly, "2026-01-05 07:30");
        Pass(TimeSpan.FromHours(1), TimeSpan.FromMinutes(10));

        Assert.Equal(["01-05 07:20", "01-05 08:00"], runs);
    }

    [Fact]
    public void Times_that_pass_during_a_long_run_give_one_run_after_it()
    {
        Start(Hourly, "2026-01-01 00:50");
        duringRun = () => time.Advance(TimeSpan.FromMinutes(runs.Count == 1 ? 200 : 0));

        Pass(TimeSpan.FromMinutes(50), TimeSpan.FromMinutes(10));

        Assert.Equal(["01-01 01:00", "01-01 04:30", "01-01 05:00"], runs);
    }

    [Fact]
    public void A_run_that_could_not_be_made_is_tried_again()
    {
        Start(Hourly, "2026-01-01 00:59");
        duringRun = () => _ = runs.Count > 2 ? 0 : throw new IOException("The share is away.");

        Pass(TimeSpan.FromMinutes(10), TimeSpan.FromMinutes(1));

        Assert.Equal(["01-01 01:00", "01-01 01:01", "01-01 01:02"], runs);
        Assert.Contains("error: The share is away. Trying again in 10 s.", lab.Log);
    }

    [Fact]
    public void A_broken_edit_is_reported_once_while_the_last_good_settings_go_on()
    {
        Start(Hourly, "2026-01-01");

        lab.Configure(Lab.Inputs + "shedule: {}");
        Pass(TimeSpan.FromMinutes(70), TimeSpan.FromMinutes(5));
        lab.Configure(Lab.Inputs + Lab.Quick + "schedule: {cron: '45 * * * *', time_zone: UTC}");
        Pass(TimeSpan.FromMinutes(60), TimeSpan.FromMinutes(5));

        Assert.Equal(["01-01 01:00", "01-01 01:45"], runs);
        Assert.Single(lab.Log, line => line.Contains("shedule", StringComparison.Ordinal));
    }

    [Fact]
    public void A_watched_file_is_left_alone_until_it_has_stood_still()
    {
        Start("watch: {interval: 1 s, settle: 5 s}", "2026-01-01");
        for (int length = 1; length <= 5; length++)
        {
            lab.Write("data/growing.h5", new string('x', length));
            Pass(TimeSpan.FromSeconds(3), TimeSpan.FromSeconds(1));
        }

        Assert.Equal((1, 0), (last!.Postponed, last.Failed));
        Assert.Equal(["done", "failed"], lab.Column("status"));

        lab.Record("data/growing.h5", seed: 2);
        Pass(TimeSpan.FromSeconds(7), TimeSpan.FromSeconds(1));
        Assert.Equal(["done", "done"], lab.Column("status"));

        runs.Clear();
        Pass(TimeSpan.FromMinutes(30), TimeSpan.FromMinutes(1));
        Assert.Empty(runs);
    }

    [Fact]
    public void A_watch_follows_edited_settings_and_removed_files()
    {
        lab.Record("data/cell2.h5", seed: 2);
        Start("", "2026-01-01");
        Pass(TimeSpan.FromSeconds(30), TimeSpan.FromSeconds(5));

        lab.Configure("inputs: [{path: data/*.h5, labels: {animal: m1}}]\n" + Lab.Quick);
        Pass(TimeSpan.FromSeconds(30), TimeSpan.FromSeconds(5));
        Assert.Equal(["m1", "m1"], lab.Column("animal"));

        File.Delete(lab.PathOf("data/cell1.h5"));
        Pass(TimeSpan.FromSeconds(30), TimeSpan.FromSeconds(5));
        Assert.Equal(["data/cell2.h5"], lab.Column("source"));
    }

    [Fact]
    public void The_real_service_analyses_a_dropped_file_and_stops_cleanly()
    {
        using var empty = new Lab(0, Lab.Inputs + Lab.Quick + "watch: {interval: 100 ms, settle: 300 ms}");
        using var serve = new RunningTool(empty.Root, "serve");
        serve.WaitForLog("Watching");

        empty.Record("data/dropped.h5", seed: 1);
        serve.WaitForLog("1 analysed");

        Assert.Equal(0, serve.Stop("TERM"));
        Assert.EndsWith("Stopped.", serve.Log);
        Assert.Equal(["data/dropped.h5"], empty.Column("source"));
    }

    private void Start(string settings, string utc)
    {
        lab.Configure(Lab.Inputs + Lab.Quick + settings);
        time = new FakeTimeProvider(DateTimeOffset.Parse(utc, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal));
        scheduler = new Scheduler(
            new PipelineReloader(lab.PipelinePath, pipeline => pipeline),
            (pipeline, options, cancellation) =>
            {
                runs.Add(time.GetUtcNow().ToString("MM-dd HH:mm", CultureInfo.InvariantCulture));
                duringRun();
                return last = lab.Runner().Run(pipeline, options, cancellation);
            },
            time,
            lab.Logger);
        scheduler.Step(TestContext.Current.CancellationToken);
    }

    private void Pass(TimeSpan duration, TimeSpan step)
    {
        for (TimeSpan passed = TimeSpan.Zero; passed < duration; passed += step)
        {
            time.Advance(step);
            scheduler!.Step(TestContext.Current.CancellationToken);
        }
    }
}
