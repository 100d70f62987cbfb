using System.Text.RegularExpressions;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Igor;

/// <summary>
/// Rigs that save a wave a file name a sweep's channels alike: cell_Ch3_181 and cell_Ch0_181, RecordA0 and RecordB0, or
/// step_Vm_1 and step_Im_1.
/// </summary>
internal static partial class IgorSiblings
{
    /// <summary>
    /// The files beside this one whose names differ in the channel alone, with as many points at the same step.
    /// </summary>
    public static List<(string Path, Measure? Measure)> Of(string path, IgorWave wave)
    {
        string name = Path.GetFileName(path), pattern = ChannelMark().Replace(name, "*");
        try
        {
            return
            [
                .. Directory.EnumerateFiles(Path.GetDirectoryName(Path.GetFullPath(path))!, pattern)
                    .Where(
                        other => Path.GetFileName(other) is var its && its != name && ChannelMark().Replace(its, "*") == pattern)
                    .Order(NaturalOrder.Instance)
                    .Select(other => (Path: other, Wave: TryRead(other)))
                    .Where(other => other.Wave?.Step == wave.Step && other.Wave.Shape.SequenceEqual(wave.Shape))
                    .Select(other => (other.Path, Unit.Parse(other.Wave!.Unit)?.Measure)),
            ];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A file may be readable in a folder that cannot be listed.
            return [];
        }
    }

    public static IgorWave? TryRead(string path)
    {
        try
        {
            // Pipes and devices have no length, and must not be opened.
            return new FileInfo(path) is { Exists: true, Length: > 0 }
                ? SourceFile.Use(path, file => IgorBinary.IsWave(file.Head) ? IgorBinary.ReadWave(file, 0, file.Length) : null)
                : null;
        }
        catch (RecordingException)
        {
            return null;
        }
    }

    /// <summary>The last form is PatchMaster's export, whose numbers are group, series, sweep and trace.</summary>
    [GeneratedRegex(
        @"(?<=(?<![a-z])(?:ch|chan|channel|ad|adc|ai)_?)[0-9]+|(?<=Record)[a-z](?=[0-9])"
        + @"|(?<![a-z])(?:v|vm|vmon|voltage|i|im|imon|current)(?![a-z])|(?<=(?:_[0-9]+){3}_)[0-9]+(?=\.ibw$)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex ChannelMark();
}
