using System.Text.RegularExpressions;
using CsCheck;
using RecordingPipeline.Ingest;
using RecordingPipeline.Runner.Batch.Inputs;
using RecordingPipeline.Runner.Commands;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Configuration.Drafting;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Tests.Commands;

public sealed partial class InitCommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    private string Target => folder.PathOf("pipeline.yaml");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_folder_of_good_files_becomes_one_input_that_runs()
    {
        folder.Write("a.csv", TraceFiles.Complete());
        folder.Write("day 2/b.csv", TraceFiles.Complete());

        Assert.Equal(0, Tool.Execute(folder.Root, "init").ExitCode);

        Assert.Equal(["."], PipelineFile.Load(Target).Inputs.Select(input => input.Path));
        Assert.Equal(0, Tool.Run("run", Target).ExitCode);
        Assert.Equal(2, Directory.GetFiles(folder.PathOf("results"), "summary.json", SearchOption.AllDirectories).Length);
    }

    [Fact]
    public void Files_that_would_fail_are_left_out_with_the_reason()
    {
        folder.Write("data/good/a.csv", TraceFiles.Complete());
        folder.Write("data/good/b.csv", TraceFiles.Complete());
        folder.Write("data/mixed/c #1, [x].csv", TraceFiles.Complete());
        folder.Write("data/mixed/empty.h5", "");
        folder.Write("data/bare/d.csv", TraceFiles.Bare());
        folder.Write("data/bare/e.csv", TraceFiles.Bare());

        Assert.Equal(ExitStatus.Done, Init("data"));

        Assert.Equal(["data/good", "data/mixed/c #1, [x].csv"], PipelineFile.Load(Target).Inputs.Select(input => input.Path));
        Assert.Contains("Left out. The file is empty.", File.ReadAllText(Target));
        Assert.Contains("# - path: data/bare\n  #   unit:", File.ReadAllText(Target));
    }

    [Fact]
    public void What_a_file_does_not_state_must_be_filled_in_before_it_runs()
    {
        folder.Write("cell.csv", TraceFiles.Bare());

        Init("cell.csv");

        Assert.Contains("'unit' has no value", Tool.Run("run", Target).Error);
        File.WriteAllText(
            Target, File.ReadAllText(Target).Replace("unit: ", "unit: V").Replace("sample_rate: ", "sample_rate: 2 kHz"));
        Assert.Equal(0, Tool.Run("run", Target).ExitCode);
    }

    [Fact]
    public void A_file_that_mixes_protocols_gets_an_input_for_each()
    {
        Recording read = RecordingReader.Read(folder.Write("cell.csv", TraceFiles.Complete()));
        Recording mixed = read with
        {
            Sweeps = [.. read.Sweeps.Select((sweep, index) => sweep with { Protocol = index % 2 == 0 ? "rest" : "EPSP: 1" })],
        };

        string draft = PipelineDraft.Write(FileSurvey.Of("cell.nwb", mixed, TestContext.Current.CancellationToken));

        Assert.Equal(
            [("rest", "0 2"), ("EPSP: 1", "1 3")],
            PipelineFile.Parse(draft, Target).Inputs
                .Select(input => (input.Labels["protocol"], string.Join(' ', input.Input.Sweeps!))));
    }

    [Fact]
    public void The_commented_settings_are_valid_and_are_the_defaults()
    {
        string draft = PipelineDraft.Write([new DraftInput("a.h5", "") { Runs = true }]);
        PipelineSettings commented = PipelineFile.Parse(draft, Target);
        int model = draft.IndexOf("# model:", StringComparison.Ordinal);

        PipelineSettings stated = PipelineFile.Parse(draft[..model] + CommentedSetting().Replace(draft[model..], ""), Target);

        Assert.NotNull(stated.Schedule);
        Assert.Empty(
            AssumedParameters.Describe(ModelResolver.Resolve(stated.Model).Parameters.Where(each => each.Value.Value != 0)));
        Assert.Equal(Values(commented), Values(stated));
        Assert.Null(commented.Stages);
        Assert.Subset(
            StageCatalog.All.Select(stage => stage.Name).ToHashSet(), stated.Stages!.Select(stage => stage.Name).ToHashSet());

        static IEnumerable<double> Values(PipelineSettings settings) =>
            ModelResolver.Resolve(settings.Model).Parameters.Values.Select(parameter => parameter.Value);
    }

    [Fact]
    public void An_existing_file_is_never_overwritten()
    {
        folder.Write("a.csv", TraceFiles.Complete());
        folder.Write("pipeline.yaml", "mine");

        Assert.Contains("already exists", Assert.Throws<SettingsException>(() => Init()).Message);
        Assert.Equal("mine", File.ReadAllText(Target));
    }

    [Fact]
    public void Nothing_is_written_when_there_is_nothing_to_analyse()
    {
        Assert.Contains("no recording", Assert.Throws<SettingsException>(() => Init()).Message);
        Assert.Contains("no file or folder", Assert.Throws<SettingsException>(() => Init("absent")).Message);
        folder.Write("empty.h5", "");
        Assert.Equal(ExitStatus.Failed, Init());
        Assert.False(File.Exists(Target));
    }

    [Fact]
    public void Any_text_from_a_file_stays_text()
    {
        string[] pieces = [": ", "- ", "null", "🧠", .. "a1 #\n\r\t\"'\\*&[},~é\u00A0\u2028\u0085“".Select(char.ToString)];
        Gen.Int[0, pieces.Length - 1].Array[1, 6].Select(picks => string.Concat(picks.Select(pick => pieces[pick])))
            .Where(text => !string.IsNullOrWhiteSpace(text)).Sample(
            text =>
            {
                var input = new DraftInput("a.h5", text) { Runs = true, Protocol = (text, [text]) };
                DraftInput leftOut = input with { Path = text, Runs = false, Missing = [("channel", text)] };

                InputEntry entry = PipelineFile.Parse(PipelineDraft.Write([input, leftOut]), Target).Inputs.Single();

                Assert.Equal((text, text), (entry.Labels["protocol"], entry.Input.Sweeps!.Single()));
            },
            seed: "000000000001",
            iter: 300,
            threads: 1);
    }

    [Fact]
    public void The_public_recordings_give_a_pipeline_of_current_clamp_files_only()
    {
        Init(Prerequisite.PublicRecording("abf"));

        string[] names = [.. InputFinder.Find(PipelineFile.Load(Target)).Recordings.Select(job => Path.GetFileName(job.Source))];
        Assert.Contains("2023_04_11_0018.abf", names);
        Assert.DoesNotContain("171116sh_0011.abf", names);
    }

    private ExitStatus Init(params string[] paths) =>
        InitCommand.Run(
            paths, folder.Root, new Terminal(TextWriter.Null, TextWriter.Null), TestContext.Current.CancellationToken);

    [GeneratedRegex(@"^# (?=[a-z ])", RegexOptions.Multiline)]
    private static partial Regex CommentedSetting();
}
