using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Batch.Inputs;

namespace RecordingPipeline.Runner.Configuration.Drafting;

/// <summary>Finds the fewest inputs that cover some paths, keeping apart the files that would not run.</summary>
internal static class InputSurvey
{
    /// <param name="paths">Files, folders or globs.</param>
    /// <param name="baseDirectory">Where they start from.</param>
    /// <param name="onFile">Told of each file before it is read.</param>
    /// <param name="cancellation">Stops between files.</param>
    public static List<DraftInput> Of(
        IEnumerable<string> paths, string baseDirectory, Action<string> onFile, CancellationToken cancellation)
    {
        List<DraftInput> inputs = [];
        foreach (string path in paths)
        {
            List<DraftInput> files = [];
            foreach (RecordingJob file in FilesOf(path, baseDirectory))
            {
                cancellation.ThrowIfCancellationRequested();
                onFile(file.Source);
                files.AddRange(FileSurvey.Of(file, cancellation));
            }

            bool isFolder = Directory.Exists(Path.Combine(baseDirectory, path));
            inputs.AddRange(AreAlike(files) && (isFolder || files.Count > 1) ? [Joined(path, files)]
                : isFolder ? BySubfolder(files, Depth(files[0].Path, path, baseDirectory))
                : files);
        }

        return [.. inputs.DistinctBy(input => (input.Path, input.Channel, input.Protocol?.Name))];
    }

    private static IReadOnlyList<RecordingJob> FilesOf(string path, string baseDirectory)
    {
        var pipeline = new PipelineSettings { Inputs = [new InputEntry { Path = path }], BaseDirectory = baseDirectory };
        return InputFinder.Find(pipeline).Recordings switch
        {
            [] =>
                throw new SettingsException($"There is no recording in '{path}'. Name a recording, or a folder that holds some."),
            [{ Paths: [] }] =>
                throw new SettingsException($"There is no file or folder '{path}' that can be read. Check the path."),
            var files => files,
        };
    }

    // How many steps of a file's path lead to the folder that was named.
    private static int Depth(string file, string folder, string baseDirectory)
    {
        string below = Path.GetRelativePath(Path.GetFullPath(folder, baseDirectory), Path.GetFullPath(file, baseDirectory));
        return file.Split('/').Length - below.Split(Path.DirectorySeparatorChar).Length;
    }

    private static IEnumerable<DraftInput> BySubfolder(List<DraftInput> files, int depth) => files
        .GroupBy(file => string.Join('/', file.Path.Split('/').Take(depth + 1)),
            (path, members) => (Path: path, Files: members.ToList()))
        .SelectMany(part => part.Files.Count == 1 || part.Files[0].Path == part.Path ? part.Files
            : AreAlike(part.Files) ? [Joined(part.Path, part.Files)]
            : BySubfolder(part.Files, depth + 1));

    private static bool AreAlike(List<DraftInput> files) => files.TrueForAll(files[0].IsLike);

    private static DraftInput Joined(string path, List<DraftInput> files) => files[0] with
    {
        Path = path.Replace(Path.DirectorySeparatorChar, '/'),
        Files = files.Count,
        Note = $"{(files.Count == 1 ? "One file," : $"{files.Count} files. The first is")} "
            + $"{Path.GetFileName(files[0].Path)}. {files[0].Note}",
    };
}
