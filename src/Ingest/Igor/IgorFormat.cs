using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Igor;

/// <summary>Igor Pro's binary waves (.ibw), packed experiments (.pxp) and text (.itx).</summary>
internal sealed class IgorFormat : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [".ibw", ".pxp", ".itx"];

    public bool Recognises(SourceFile file) =>
        IgorText.Recognises(file) || IgorBinary.IsWave(file.Head) || IgorBinary.IsExperiment(file) || IsOtherWave(file);

    public bool IsCompanion(string path) =>
        path.EndsWith(".ibw", StringComparison.OrdinalIgnoreCase) && IgorSiblings.TryRead(path) is { } wave
        && Unit.Parse(wave.Unit)?.Measure == Measure.Current
        && IgorSiblings.Of(path, wave).Any(sibling => sibling.Measure == Measure.Voltage);

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        if (IgorText.Recognises(file))
        {
            return Open(file, options, "Igor text", new IgorText(file).Read());
        }

        if (!IgorBinary.IsWave(file.Head) && IgorBinary.IsExperiment(file))
        {
            return Open(file, options, "Igor experiment", IgorBinary.ReadExperiment(file));
        }

        (FileContents contents, IgorWave? wave) = OpenWave(file, options);
        string folder = Path.GetDirectoryName(Path.GetFullPath(file.Path))!;
        contents = contents with
        {
            Lookup = LookupWith(contents.Lookup!, name => Sibling(Path.Combine(folder, Path.GetFileName(name)), options)),
        };
        return wave is not null && options.CurrentChannel is null && Unit.Parse(wave.Unit)?.Measure == Measure.Voltage
            ? WithCurrent(contents, IgorSiblings.Of(file.Path, wave), options)
            : contents;
    }

    /// <summary>Waves of text or complex numbers, and those of Igor 8, are known by the name of their file alone.</summary>
    private static bool IsOtherWave(SourceFile file) =>
        file.Path.EndsWith(".ibw", StringComparison.OrdinalIgnoreCase)
            && file.Head is [> 0 and <= 7, 0, ..] or [0, > 0 and <= 7, ..];

    private static Func<string, Channel?> LookupWith(Func<string, Channel?> own, Func<string, Channel?> other) =>
        name => own(name) ?? other(name);

    private static FileContents Open(SourceFile file, ReadOptions options, string format, StoredNode root)
    {
        var conventions = new ArrayConventions
        {
            TimeAxis = series => series.Array.Text("dt") is null ? null : series.Array.Shape.Length - 1,
        };
        return new LooseLayout(file, options, conventions).Open(format, root, [.. root.Series]);
    }

    private static (FileContents Contents, IgorWave? Wave) OpenWave(SourceFile file, ReadOptions options)
    {
        var root = new StoredNode();
        IgorWave? wave = IgorBinary.ReadWave(file, 0, file.Length);
        wave?.AddTo(file, root);
        return (Open(file, options, "Igor wave", root), wave);
    }

    /// <summary>With a second voltage or current among the siblings, nothing shows which current goes with which cell.</summary>
    private static FileContents WithCurrent(
        FileContents contents, List<(string Path, Measure? Measure)> siblings, ReadOptions options)
    {
        string[] currents = [.. siblings.Where(sibling => sibling.Measure == Measure.Current).Select(sibling => sibling.Path)];
        string names = Wording.List(currents.Select(path => Path.GetFileName(path)));
        return currents.Length == 0 ? contents
            : currents.Length == 1 && !siblings.Any(sibling => sibling.Measure == Measure.Voltage)
                && Sibling(currents[0], options) is { } current
            ? contents with
            {
                Channels = [.. contents.Channels, current],
                Notes = [$"The current is read from the file {names}, whose changes a rerun does not notice."],
            }
            : contents with
            {
                Notes = [$"Files beside this one hold currents ({names}). To use one, give its name as current_channel."],
            };
    }

    private static Channel? Sibling(string path, ReadOptions options) => IgorSiblings.TryRead(path) is not { } wave ? null : new(
        Path.GetFileName(path),
        wave.Unit,
        factor => SourceFile.Use(path, file =>
            OpenWave(file, options).Contents.Channels is [Channel only] ? only.Read(factor) : new ChannelData([])));
}
